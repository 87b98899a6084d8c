#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

namespace rabatz::engine {

/// Work that other threads hand to the control thread.
class Inbox {
public:
    using Task = std::function<void()>;

    /// Any thread but the audio thread.
    void post(Task task) {
        const std::lock_guard lock(mutex_);
        tasks_.push_back(std::move(task));
        arrived_.notify_one();
    }

    /// For sources that cannot be told to slow down, such as UDP: drops the task during a flood.
    void offer(Task task) {
        constexpr std::size_t flood = 10'000;
        const std::lock_guard lock(mutex_);
        if (tasks_.size() < flood)
            tasks_.push_back(std::move(task));
        arrived_.notify_one();
    }

    /// Control thread. Returns early when there is a task.
    std::vector<Task> wait(std::chrono::milliseconds patience) {
        std::unique_lock lock(mutex_);
        arrived_.wait_for(lock, patience, [this] { return !tasks_.empty(); });
        return std::exchange(tasks_, {});
    }

private:
    std::mutex mutex_;
    std::condition_variable arrived_;
    std::vector<Task> tasks_;
};

} // namespace rabatz::engine
