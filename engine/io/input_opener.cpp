#include "engine/io/input_opener.hpp"

#include "audio/graph/processor.hpp"

#include <condition_variable>

namespace rabatz::engine {

int InputOpener::open() {
    {
        const std::lock_guard lock(mutex_);
        if (!started_) {
            wished_ = true;
            return audio::maxChannels;
        }
    }
    return device_.openInput();
}

void InputOpener::outputStarted() {
    const std::lock_guard lock(mutex_);
    started_ = true;
    if (wished_)
        thread_ = std::jthread([this](const std::stop_token& stop) { keepTrying(stop); });
}

void InputOpener::keepTrying(const std::stop_token& stop) {
    constexpr std::chrono::seconds timeBetweenTries{2};
    while (!stop.stop_requested()) {
        std::optional<std::string> failure;
        try {
            device_.openInput();
        } catch (const std::exception& error) {
            failure = error.what();
        }
        std::unique_lock lock(mutex_);
        failure_ = failure;
        if (!failure)
            return;
        std::condition_variable_any().wait_for(lock, stop, timeBetweenTries, [] { return false; });
    }
}

std::vector<std::string> InputOpener::problems() const {
    const std::lock_guard lock(mutex_);
    return failure_ ? std::vector{*failure_} : std::vector<std::string>();
}

} // namespace rabatz::engine
