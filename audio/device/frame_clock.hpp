#pragma once

#include "audio/node_type.hpp"

#include <atomic>
#include <chrono>

namespace rabatz::audio {

/// Ties frames to the steady clock. One thread at a time sets it; any thread may read it.
class FrameClock {
public:
    using Clock = std::chrono::steady_clock;
    using Time = Clock::time_point;

    FrameClock(int sampleRate, Time frameZero) : sampleRate_(sampleRate), origin_(frameZero) {}

    Time timeOf(Frame frame) const { return origin_.load() + span(frame); }
    /// The nearest frame.
    Frame frameAt(Time time) const;
    Clock::duration span(Frame frames) const;

    void set(Frame frame, Time time);
    /// Follows a device that asked for `frame` at `time`. Callbacks come late and in bursts, so only
    /// the earliest of each stretch counts. Drift is followed gently, and a dropout at once.
    void observe(Frame frame, Time time);

private:
    int sampleRate_;
    std::atomic<Time> origin_;
    Time earliestOrigin_ = Time::max();
    Time stretchEnd_;
};

} // namespace rabatz::audio
