#include "host/worker.hpp"

#include <csignal>
#include <pthread.h>

namespace rabatz::host {

bool Worker::Control::rest(Clock::duration time) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, time, [this] { return woken_ || stopping_; });
    woken_ = false;
    return !stopping_;
}

Worker::Worker(const char* name, std::function<void(Control&)> body) : control_(std::make_shared<Control>()) {
    thread_ = std::thread([name, control = control_, body = std::move(body)]() mutable {
        sigset_t signals;
        sigemptyset(&signals);
        sigaddset(&signals, SIGPIPE);
        sigaddset(&signals, SIGXFSZ);
        pthread_sigmask(SIG_BLOCK, &signals, nullptr);
        pthread_setname_np(pthread_self(), name);

        body(*control);
        // Destroying what the body owns can hang too.
        body = nullptr;
        const std::lock_guard lock(control->mutex_);
        control->finished_ = true;
        control->changed_.notify_all();
    });
}

Worker::~Worker() {
    stop();
}

void Worker::wake() {
    {
        const std::lock_guard lock(control_->mutex_);
        control_->woken_ = true;
    }
    control_->changed_.notify_all();
}

void Worker::stop(Clock::duration patience) {
    if (!thread_.joinable())
        return;
    std::unique_lock lock(control_->mutex_);
    control_->stopping_ = true;
    control_->changed_.notify_all();
    const bool finished = control_->changed_.wait_for(lock, patience, [this] { return control_->finished_; });
    lock.unlock();
    if (finished)
        thread_.join();
    else
        thread_.detach();
}

} // namespace rabatz::host
