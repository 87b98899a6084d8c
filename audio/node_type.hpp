#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::audio {

/// A count of frames on the engine's clock.
using Frame = std::int64_t;

/// Nothing is asked for more frames at once, whatever the device's block size.
constexpr int maxRunFrames = 256;
/// The most inputs, and the most outputs, of one node.
constexpr int maxChannels = 64;
constexpr int maxLanes = 32;
constexpr std::size_t maxNodeBytes = std::size_t{1} << 30;

struct ControlSpec {
    std::string name;
    float initial = 0;
    float min = 0;
    float max = 1;
    std::string unit;
};

struct NodeInfo {
    int inputs = 0;
    int outputs = 0;
    /// The node has as many inputs and outputs as its widest source has channels.
    bool followsInputWidth = false;
    std::vector<ControlSpec> controls;
    /// Voices in one VoiceGroup: 1, 4, 8, 16 or 32.
    int lanes = 1;
    std::size_t bytesPerVoice = 0;
    /// How long a sound can hide in delay lines. A voice must be silent for this long before it sleeps.
    Frame memoryFrames = 0;
    /// What runs the node ("native", "libfaust", "signal" or "lanes") and, where there was a choice, why.
    std::string backend;
    std::string backendReason;

    /// The index of a control, or -1.
    int findControl(std::string_view name) const {
        for (std::size_t i = 0; i < controls.size(); ++i)
            if (controls[i].name == name)
                return static_cast<int>(i);
        return -1;
    }
};

/// A stretch of 1 to maxRunFrames frames. Outputs are overwritten, and never overlap inputs.
struct Block {
    /// inputs[channel][frame]. All lanes hear the same input.
    const float* const* inputs = nullptr;
    /// outputs[channel][frame * lanes + lane], aligned only as a float is.
    float* const* outputs = nullptr;
    int frames = 0;
    /// The number of outputs, which varies only where a node follows its input's width.
    int channels = 0;
    Frame start = 0;
};

/// NodeInfo::lanes voices of one program, run by one call. The samples do not depend on how
/// time is cut into blocks. Made and destroyed on the control thread; the methods are for the
/// audio thread, and never allocate, lock or make a system call.
class VoiceGroup {
public:
    virtual ~VoiceGroup() = default;

    /// `value` is finite and within the control's range. It holds from the next frame on.
    virtual void setControl(int lane, int control, float value) noexcept = 0;
    /// Returns one voice to its first state. Its controls keep their values.
    virtual void reset(int lane) noexcept = 0;
    /// Returns false after a trap, which leaves the outputs and the state undefined until a reset.
    virtual bool run(const Block& block) noexcept = 0;
};

/// A program, ready for the engine's sample rate. Immutable. It must outlive its groups.
class NodeType {
public:
    virtual ~NodeType() = default;

    virtual const NodeInfo& info() const = 0;
    /// A group with its controls at their initial values and all its memory touched.
    virtual std::unique_ptr<VoiceGroup> createGroup() const = 0;
};

} // namespace rabatz::audio
