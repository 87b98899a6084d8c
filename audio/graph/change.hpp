#pragma once

#include "audio/graph/automation.hpp"
#include "audio/graph/plan.hpp"
#include "audio/graph/retirable.hpp"

#include <optional>
#include <variant>

namespace rabatz::audio {

class Recorder;

/// All that commands do to the sound on one frame, in the order in which it is applied. The audio
/// thread swaps each part with the one it replaces, so the old one travels back in the same object.
struct Change : Retirable {
    struct Write {
        InstancePtr instance;
        ControlValue setting;
    };

    Frame frame = 0;
    std::unique_ptr<Plan> plan;
    /// A bridge hands a node's state to its new version.
    std::vector<std::variant<Write, ControlBridge>> writes;
    std::optional<std::vector<AutomationBinding>> automations;
    std::optional<std::shared_ptr<Recorder>> recorder;
    std::optional<int> defaultInputChannel;

    /// Audio thread: the next in the queue.
    Change* later = nullptr;
};

} // namespace rabatz::audio
