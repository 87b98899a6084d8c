#include "audio/device/frame_clock.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::audio {
namespace {

constexpr auto clockStretch = std::chrono::milliseconds(200);
constexpr auto largestDrift = std::chrono::milliseconds(2);

} // namespace

Frame FrameClock::frameAt(Time time) const {
    return std::llround(std::chrono::duration<double>(time - origin_.load()).count() * sampleRate_);
}

FrameClock::Clock::duration FrameClock::span(Frame frames) const {
    return std::chrono::round<Clock::duration>(
        std::chrono::duration<double>(static_cast<double>(frames) / sampleRate_));
}

void FrameClock::set(Frame frame, Time time) {
    origin_ = time - span(frame);
    earliestOrigin_ = Time::max();
    stretchEnd_ = time + clockStretch;
}

void FrameClock::observe(Frame frame, Time time) {
    earliestOrigin_ = std::min(earliestOrigin_, time - span(frame));
    if (time < stretchEnd_)
        return;
    const auto error = earliestOrigin_ - origin_.load();
    origin_ = origin_.load() + (std::chrono::abs(error) > largestDrift ? error : error / 4);
    earliestOrigin_ = Time::max();
    stretchEnd_ = time + clockStretch;
}

} // namespace rabatz::audio
