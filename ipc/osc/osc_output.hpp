#pragma once

#include "pattern/value.hpp"

#include <chrono>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::ipc {

/// Sends OSC over UDP. Any thread but the audio thread may call it.
class OscOutput {
public:
    /// `destination` is HOST:PORT, [IPV6]:PORT, or a PORT on loopback. Throws when it is malformed or
    /// the host is unknown.
    explicit OscOutput(std::string_view destination);
    ~OscOutput();
    OscOutput(const OscOutput&) = delete;
    OscOutput& operator=(const OscOutput&) = delete;

    /// Sends a bundle now, tagged with the wall-clock time of `when`. Never waits: what the system
    /// does not take is dropped.
    void send(const pattern::Osc& message, std::chrono::steady_clock::time_point when);

    /// Why a send failed in the last few seconds. That nobody listens is no problem.
    std::vector<std::string> problems() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace rabatz::ipc
