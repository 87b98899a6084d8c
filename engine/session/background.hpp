#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <list>
#include <thread>

namespace rabatz::engine {

/// Runs work that is too slow for the control thread, each piece on a thread of its own so that none
/// waits for another. Control thread.
class Background {
public:
    /// `wake` is called on the worker's thread once a result is ready.
    explicit Background(std::function<void()> wake) : wake_(std::move(wake)) {}
    ~Background() { cancelled_ = true; }

    /// Set when the results are no longer wanted.
    const std::atomic<bool>& cancelled() const { return cancelled_; }

    template <typename Work>
    auto run(Work work) {
        workers_.remove_if([](const Worker& worker) { return worker.done.load(); });
        std::packaged_task<decltype(work())()> task(std::move(work));
        auto result = task.get_future().share();
        Worker& worker = workers_.emplace_back();
        worker.thread = std::jthread([this, &worker, task = std::move(task)]() mutable {
            task();
            task = {};
            wake_();
            worker.done = true;
        });
        return result;
    }

private:
    struct Worker {
        std::atomic<bool> done = false;
        std::jthread thread;
    };

    std::function<void()> wake_;
    std::atomic<bool> cancelled_ = false;
    std::list<Worker> workers_;
};

} // namespace rabatz::engine
