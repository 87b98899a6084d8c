#include "audio/nodes/builtin_types.hpp"
#include "audio/nodes/native_type.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::audio {
namespace {

constexpr int useDefaultChannel = -1;

class InputChannel final : public VoiceGroup {
public:
    explicit InputChannel(const InputBus& bus) : bus_(bus) {}

    void setControl(int /*lane*/, int /*control*/, float value) noexcept override {
        channel_ = static_cast<int>(std::lround(value));
    }
    void reset(int /*lane*/) noexcept override {}

    bool run(const Block& block) noexcept override {
        const int channel = channel_ == useDefaultChannel ? bus_.defaultChannel : channel_;
        if (channel < bus_.count)
            std::copy_n(bus_.channels[channel] + (block.start - bus_.start), block.frames, block.outputs[0]);
        else
            std::fill_n(block.outputs[0], block.frames, 0.0F);
        return true;
    }

private:
    const InputBus& bus_;
    int channel_ = useDefaultChannel;
};

} // namespace

std::shared_ptr<const NodeType> inputType(const InputBus& bus) {
    NodeInfo info;
    info.outputs = 1;
    info.controls = {{"channel", useDefaultChannel, useDefaultChannel, maxChannels - 1, ""}};
    return std::make_shared<NativeType>(info, [&bus] { return std::make_unique<InputChannel>(bus); });
}

} // namespace rabatz::audio
