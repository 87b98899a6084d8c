#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

namespace rabatz::audio {

/// Notices a stream that nothing paces any more. When an ALSA card is unplugged or PulseAudio dies,
/// RtAudio's writes fail at once and it calls back in a tight loop, at real-time priority.
class RunawayGuard {
public:
    using Time = std::chrono::steady_clock::time_point;

    /// The stream's thread, at each callback. False from when the stream has run away.
    bool admit(Time now, double periodSeconds) noexcept {
        // No card's clock is 5% fast, and none fills a longer buffer in one burst.
        const double passed = 1.05 * std::chrono::duration<double>(now - last_).count();
        lead_ = std::max(0.0, lead_ - passed) + periodSeconds;
        last_ = now;
        if (lead_ > 0.5 + 8 * periodSeconds)
            tripped_ = true;
        return !tripped_;
    }

    /// Any thread.
    bool tripped() const { return tripped_; }

private:
    Time last_;
    double lead_ = 0;
    std::atomic<bool> tripped_{false};
};

} // namespace rabatz::audio
