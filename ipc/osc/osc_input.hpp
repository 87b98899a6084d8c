#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace rabatz::ipc {

/// Takes `/audio/set LABEL VALUE` and `/audio/gain VALUE` over UDP, on a thread of its own.
class OscInput {
public:
    using Time = std::chrono::steady_clock::time_point;

    /// Called on the input's thread as soon as a packet arrives. Values are finite. `when` is the
    /// bundle's time if that is still to come, and otherwise the time of arrival.
    struct Handlers {
        std::function<void(const std::string& label, double value, Time when)> set;
        std::function<void(double value, Time when)> gain;
        /// Says what was ignored and why, in a few lines a second at most.
        std::function<void(const std::string&)> log;
    };

    /// `address` is a PORT on loopback, HOST:PORT or [IPV6]:PORT; port 0 takes a free one.
    /// Throws when it is malformed or cannot be bound.
    OscInput(std::string_view address, Handlers handlers);
    /// No handler is called after this.
    ~OscInput();
    OscInput(const OscInput&) = delete;
    OscInput& operator=(const OscInput&) = delete;

    /// Any thread.
    int port() const;

private:
    struct Listener;
    std::unique_ptr<Listener> listener_;
};

} // namespace rabatz::ipc
