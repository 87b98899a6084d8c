#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>

namespace rabatz::engine {

/// Planning a graph takes time in step with its size, so planning it for each edit of a long series would
/// take quadratic time. After each plan comes a rest, in which further edits gather for one plan.
class FlushPace {
public:
    using Clock = std::chrono::steady_clock;

    bool isResting() const { return Clock::now() < restUntil_; }

    template <typename Work>
    void time(const Work& work) {
        const auto began = threadTime();
        work();
        restUntil_ = std::max(restUntil_, Clock::now() + std::min(3 * (threadTime() - began), longestRest));
    }

private:
    /// Leaves an edit time to be heard within 20 ms.
    static constexpr Clock::duration longestRest = std::chrono::milliseconds(10);

    /// Time lost to other programs must not delay the next edit.
    static Clock::duration threadTime() {
        timespec now{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
        return std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
    }

    Clock::time_point restUntil_;
};

} // namespace rabatz::engine
