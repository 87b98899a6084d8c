#pragma once

#include "audio/graph/control_bridge.hpp"
#include "audio/graph/instance.hpp"
#include "audio/mixing/buffers.hpp"
#include "audio/mixing/ramp.hpp"

namespace rabatz::audio {

/// A graph flattened for the audio thread: the nodes in running order, with their buffers assigned.
struct Plan {
    /// One source channel's share of one input channel.
    struct Feed {
        const float* source = nullptr;
        int sourceStep = 0;
        int ramp = 0;
        float scale = 1;
    };

    struct Step {
        InstancePtr instance;
        /// For each input channel, in the order in which the connections were made, so that an edit
        /// elsewhere does not change how a sum is rounded.
        std::vector<std::vector<Feed>> inputs;
        std::vector<float*> outputs;
        /// For a node that is fading out in favour of its new version, whose events it hears too.
        std::unique_ptr<ControlBridge> fromSuccessor;
        /// Audio thread: the stretch in which a runaway flooded it.
        Frame floodedOn = -1;
    };

    /// The last step is the master.
    std::vector<Step> steps;
    std::vector<Ramp> ramps;
    Buffers buffers;
};

} // namespace rabatz::audio
