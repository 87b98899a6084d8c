#include "audio/nodes/builtin_types.hpp"
#include "audio/nodes/native_type.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace rabatz::audio {
namespace {

/// A state-variable filter with trapezoidal integrators, which stays stable however its controls move.
class LowPass final : public VoiceGroup {
public:
    enum Control { cutoff, q };

    explicit LowPass(int sampleRate) : sampleRate_(sampleRate) {}

    void setControl(int /*lane*/, int control, float value) noexcept override {
        if (control == cutoff)
            tuning_ = std::tan(std::numbers::pi * std::min(static_cast<double>(value) / sampleRate_, 0.49));
        else
            damping_ = 1.0 / value;
    }

    void reset(int /*lane*/) noexcept override { states_ = {}; }

    bool run(const Block& block) noexcept override {
        // A source that was mono has fed every channel, so a new channel carries on from the first.
        for (int channel = width_; channel < block.channels; ++channel)
            states_[channel] = states_[0];
        width_ = block.channels;

        const double keep = 1 / (1 + tuning_ * (tuning_ + damping_));
        const double drive = tuning_ * keep;
        for (int channel = 0; channel < block.channels; ++channel) {
            State state = states_[channel];
            for (int frame = 0; frame < block.frames; ++frame) {
                const double band = keep * state.band + drive * (block.inputs[channel][frame] - state.low);
                const double low = state.low + tuning_ * band;
                state = {2 * band - state.band, 2 * low - state.low};
                block.outputs[channel][frame] = static_cast<float>(low);
            }
            states_[channel] = state;
        }
        return true;
    }

private:
    struct State {
        double band = 0;
        double low = 0;
    };

    int sampleRate_;
    int width_ = 1;
    double tuning_ = 0;
    double damping_ = 0;
    std::array<State, maxChannels> states_{};
};

} // namespace

std::shared_ptr<const NodeType> lowPassType(int sampleRate) {
    NodeInfo info;
    info.inputs = info.outputs = 1;
    info.followsInputWidth = true;
    info.controls = {{"cutoff", 1000, 1, 20000, "Hz"}, {"q", 0.7071F, 0.1F, 40, ""}};
    return std::make_shared<NativeType>(info, [sampleRate] { return std::make_unique<LowPass>(sampleRate); });
}

} // namespace rabatz::audio
