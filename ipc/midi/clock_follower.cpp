#include "ipc/midi/clock_follower.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::ipc {
namespace {

constexpr double midiPulsesPerBeat = 24;
constexpr double clockQuietSeconds = 2;
constexpr double clockGapSeconds = 0.25;
/// Two gaps in a row that are shorter than this are a slow tempo.
constexpr double slowestPulseSeconds = clockQuietSeconds;

} // namespace

bool ClockFollower::receive(std::span<const std::uint8_t> message, double time) {
    switch (message.empty() ? 0 : message[0]) {
    case 0xF8:
        pulse(time);
        return true;
    case 0xFA:
        start();
        return true;
    case 0xFB:
        resume();
        return true;
    case 0xFC:
        stop();
        return true;
    case 0xF2:
        if (message.size() < 3)
            return false;
        songPosition((message[1] & 0x7F) | (message[2] & 0x7F) << 7);
        return true;
    default:
        return false;
    }
}

void ClockFollower::pulse(double time) {
    const double interval = time - lastPulse_.value_or(time);
    lastPulse_ = time;
    // Pulses that a driver held back during a gap come in a rush, and have been allowed for.
    if (afterGap_ && interval < fit_.period() / 4 && state_ != State::armed)
        return;

    const bool gap =
        interval > (fit_.settled() ? std::max(clockGapSeconds, 4 * fit_.period()) : slowestPulseSeconds);
    if (state_ == State::running)
        position_ = gap ? std::llround(beatAt(time) * midiPulsesPerBeat) : position_ + 1;
    if (gap && afterGap_ && interval < slowestPulseSeconds)
        fit_.restart(interval, time);
    else if (gap || state_ == State::armed)
        fit_.addAfterBreak(time);
    else
        fit_.add(time);
    afterGap_ = gap;

    if (state_ == State::armed || state_ == State::unheard) {
        state_ = State::running;
        ++relocations_;
    }
}

void ClockFollower::start() {
    state_ = State::armed;
    position_ = 0;
}

void ClockFollower::stop() {
    if (state_ == State::running)
        ++position_;
    state_ = State::stopped;
}

void ClockFollower::resume() {
    if (state_ != State::running)
        state_ = State::armed;
}

void ClockFollower::songPosition(int sixteenths) {
    position_ = std::int64_t{sixteenths} * 6;
    if (state_ == State::running)
        state_ = State::armed;
}

std::optional<double> ClockFollower::bpm() const {
    if (!fit_.settled())
        return std::nullopt;
    return 60 / (fit_.calmPeriod() * midiPulsesPerBeat);
}

double ClockFollower::beatAt(double time) const {
    const double since = running() ? (time - fit_.latest()) / fit_.period() : 0;
    return (static_cast<double>(position_) + since) / midiPulsesPerBeat;
}

bool ClockFollower::quiet(double time) const {
    return !lastPulse_ || time - *lastPulse_ >= clockQuietSeconds;
}

} // namespace rabatz::ipc
