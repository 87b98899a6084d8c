#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace rabatz::host {

/// A thread for calls that may never return. When it does not end in time it is left behind, so its
/// body must own what it uses. SIGPIPE and SIGXFSZ are blocked on it, and show as failed writes.
class Worker {
public:
    using Clock = std::chrono::steady_clock;

    class Control {
    public:
        /// Waits until the time is up or the worker is woken. Returns false once it should end.
        bool rest(Clock::duration time);

    private:
        friend class Worker;
        std::mutex mutex_;
        std::condition_variable changed_;
        bool woken_ = false;
        bool stopping_ = false;
        bool finished_ = false;
    };

    /// `name` has at most 15 characters.
    Worker(const char* name, std::function<void(Control&)> body);
    ~Worker();
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    /// Any thread. Cuts the present or the next rest short.
    void wake();
    /// The owner's thread. Asks the body to end, and waits so long for it.
    void stop(Clock::duration patience = std::chrono::milliseconds(700));

private:
    std::shared_ptr<Control> control_;
    std::thread thread_;
};

/// What `search` returns, or an empty result when it throws a runtime_error or takes too long.
template <typename Search>
auto withinTime(Worker::Clock::duration patience, Search search) {
    using Result = decltype(search());
    const auto task = std::make_shared<std::packaged_task<Result()>>(std::move(search));
    auto result = task->get_future();
    Worker("rabatz-search", [task](Worker::Control&) { (*task)(); }).stop(patience);
    try {
        return result.wait_for(std::chrono::seconds(0)) == std::future_status::ready ? result.get()
                                                                                     : Result();
    } catch (const std::runtime_error&) {
        return Result();
    }
}

} // namespace rabatz::host
