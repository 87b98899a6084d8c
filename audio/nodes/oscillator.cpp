#include "audio/nodes/builtin_types.hpp"
#include "audio/nodes/native_type.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace rabatz::audio {
namespace {

/// sin(2 pi phase) for a phase in [0, 1), within 6e-8: the Taylor series on a quarter turn.
double sineOfTurns(double phase) {
    const double folded = phase < 0.25 ? phase : phase < 0.75 ? 0.5 - phase : phase - 1;
    const double x = 2 * std::numbers::pi * folded;
    const double y = x * x;
    return x * (1 + y * (-1.0 / 6 +
                         y * (1.0 / 120 + y * (-1.0 / 5040 + y * (1.0 / 362880 - y * (1.0 / 39916800))))));
}

/// How much of a unit step is still to come, `frames` after its middle, when a cubic B-spline smooths it.
/// That kernel never overshoots, so the wave stays within 1 and is not clipped into new aliases.
double stepRemainder(double frames) {
    if (frames >= 2)
        return 0;
    if (frames >= 1) {
        const double left = (2 - frames) * (2 - frames);
        return left * left / 24;
    }
    return 0.5 + frames * (-2.0 / 3 + frames * frames * (1.0 / 3 - frames / 8));
}

class Oscillator final : public VoiceGroup {
public:
    enum Control { freq, waveform };

    explicit Oscillator(int sampleRate) : sampleRate_(sampleRate) {}

    void setControl(int /*lane*/, int control, float value) noexcept override {
        if (control == freq) {
            step_ = std::min(static_cast<double>(value) / sampleRate_, 0.5);
            period_ = 1 / std::max(step_, 1e-12);
        } else {
            waveform_ = static_cast<int>(std::lround(value));
        }
    }

    void reset(int /*lane*/) noexcept override { phase_ = 0; }

    bool run(const Block& block) noexcept override {
        if (waveform_ == 0)
            fill(block, sineOfTurns);
        else if (waveform_ == 1)
            fill(block, [this](double phase) { return saw(phase); });
        else
            fill(block,
                 [this](double phase) { return saw(phase + (phase < 0.5 ? 0.5 : -0.5)) - saw(phase); });
        return true;
    }

private:
    double saw(double phase) const {
        return 2 * (phase + stepRemainder(phase * period_) - stepRemainder((1 - phase) * period_)) - 1;
    }

    template <typename Wave>
    void fill(const Block& block, Wave wave) {
        for (int frame = 0; frame < block.frames; ++frame) {
            block.outputs[0][frame] = static_cast<float>(wave(phase_));
            phase_ += step_;
            if (phase_ >= 1)
                phase_ -= 1;
        }
    }

    int sampleRate_;
    int waveform_ = 0;
    double phase_ = 0;
    double step_ = 0;
    double period_ = 0;
};

} // namespace

std::shared_ptr<const NodeType> oscillatorType(int sampleRate) {
    NodeInfo info;
    info.outputs = 1;
    info.controls = {{"freq", 440, 0, 20000, "Hz"}, {"waveform", 0, 0, 2, ""}};
    return std::make_shared<NativeType>(info,
                                        [sampleRate] { return std::make_unique<Oscillator>(sampleRate); });
}

} // namespace rabatz::audio
