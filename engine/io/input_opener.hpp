#pragma once

#include "audio/device/device.hpp"

#include <mutex>
#include <optional>
#include <thread>

namespace rabatz::engine {

/// Opens the audio input. A device has none until its output runs, so the wish of a score or a state
/// file waits for that, and a failure is then a problem in place of a refusal.
class InputOpener {
public:
    explicit InputOpener(audio::Device& device) : device_(device) {}

    /// Any thread, and it may take seconds. Returns the number of channels, or throws.
    int open();
    /// Control thread.
    void outputStarted();
    /// Any thread.
    std::vector<std::string> problems() const;

private:
    void keepTrying(const std::stop_token& stop);

    audio::Device& device_;
    mutable std::mutex mutex_;
    bool started_ = false;
    bool wished_ = false;
    std::optional<std::string> failure_;
    std::jthread thread_;
};

} // namespace rabatz::engine
