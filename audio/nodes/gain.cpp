#include "audio/mixing/ramp.hpp"
#include "audio/nodes/builtin_types.hpp"
#include "audio/nodes/native_type.hpp"

namespace rabatz::audio {
namespace {

class SmoothGain final : public VoiceGroup {
public:
    explicit SmoothGain(int sampleRate) : settleFrames_(sampleRate / 100) {}

    void setControl(int /*lane*/, int /*control*/, float value) noexcept override { target_ = value; }
    void reset(int /*lane*/) noexcept override { hasRun_ = false; }

    bool run(const Block& block) noexcept override {
        if (!hasRun_)
            ramp_ = Ramp::steady(target_);
        else if (ramp_.to != target_)
            ramp_ = ramp_.toward(target_, block.start, settleFrames_);
        hasRun_ = true;
        for (int channel = 0; channel < block.channels; ++channel)
            ramp_.apply(block.outputs[channel], block.inputs[channel], 1, block.start, block.frames, false);
        return true;
    }

private:
    Frame settleFrames_;
    float target_ = 1;
    Ramp ramp_;
    bool hasRun_ = false;
};

} // namespace

std::shared_ptr<const NodeType> gainType(int sampleRate, float most) {
    NodeInfo info;
    info.inputs = info.outputs = 1;
    info.followsInputWidth = true;
    info.controls = {{"gain", 1, 0, most, ""}};
    return std::make_shared<NativeType>(info,
                                        [sampleRate] { return std::make_unique<SmoothGain>(sampleRate); });
}

} // namespace rabatz::audio
