#include "audio/stream/resampler.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace rabatz::audio {
namespace {

// Flat to 20 kHz at 44.1 kHz, and more than 100 dB down from the Nyquist frequency on.
constexpr SincKernel::Design streamDesign{160, 9, 0.955, 11};

} // namespace

Resampler::Resampler(int channels, int fromRate, int toRate)
    : kernel_(streamDesign, std::max(1.0, static_cast<double>(fromRate) / toRate)),
      history_(channels, 2 * kernel_.reach() + maxWrite), held_(kernel_.reach()), position_(held_ * oneFrame),
      step_(std::llround(static_cast<double>(oneFrame) * fromRate / toRate)) {}

void Resampler::write(const float* const* samples, int frames) noexcept {
    const int spent = static_cast<int>(position_ >> positionBits) - kernel_.reach();
    held_ -= spent;
    position_ -= spent * oneFrame;
    for (int channel = 0; channel < history_.channels(); ++channel) {
        std::memmove(history_[channel], history_[channel] + spent, held_ * sizeof(float));
        std::copy_n(samples[channel], frames, history_[channel] + held_);
    }
    held_ += frames;
}

int Resampler::needed(int frames) const noexcept {
    const auto last = static_cast<int>((position_ + (frames - 1) * step_) >> positionBits);
    return std::max(0, last + kernel_.reach() + 1 - held_);
}

int Resampler::read(float* const* samples, int offset, int frames) noexcept {
    const Position ahead = (held_ - kernel_.reach()) * oneFrame - position_;
    const auto count = static_cast<int>(std::clamp<Position>((ahead + step_ - 1) / step_, 0, frames));
    for (int channel = 0; channel < history_.channels(); channel += 2) {
        const int pair = std::min(2, history_.channels() - channel);
        float* const out[] = {samples[channel] + offset, samples[channel + pair - 1] + offset};
        kernel_.read(history_.data() + channel, pair, position_, step_, out, count);
    }
    position_ += count * step_;
    return count;
}

} // namespace rabatz::audio
