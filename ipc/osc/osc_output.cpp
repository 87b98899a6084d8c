#include "ipc/osc/osc_output.hpp"

#include "ipc/osc/osc_packet.hpp"
#include "ipc/osc/udp_socket.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cstring>

namespace rabatz::ipc {

struct OscOutput::Parts {
    explicit Parts(std::string_view where) : destination(where), socket(where, UdpSocket::Role::sending) {}

    /// The wall clock's lead on the steady one. It is kept until the wall clock is set, so that the
    /// distances between tags are exact.
    std::chrono::nanoseconds wallClockLead() {
        const auto before = std::chrono::steady_clock::now();
        const auto wall = std::chrono::system_clock::now();
        const auto doubt = std::chrono::steady_clock::now() - before;
        const auto measured = wall.time_since_epoch() - before.time_since_epoch();
        if (std::chrono::abs(measured - lead.load()) > doubt + std::chrono::microseconds(200))
            lead = measured;
        return lead;
    }

    std::string destination;
    UdpSocket socket;
    std::atomic<std::chrono::nanoseconds> lead{std::chrono::nanoseconds(0)};
    std::atomic<int> lastError{0};
    std::atomic<std::chrono::steady_clock::time_point> lastErrorTime{std::chrono::steady_clock::time_point()};
};

OscOutput::OscOutput(std::string_view destination) : parts_(std::make_unique<Parts>(destination)) {}

OscOutput::~OscOutput() = default;

void OscOutput::send(const pattern::Osc& message, std::chrono::steady_clock::time_point when) {
    const std::chrono::system_clock::time_point wall(when.time_since_epoch() + parts_->wallClockLead());
    const auto bytes = writeOscBundle(message, oscTimeTag(wall));
    if (const int error = parts_->socket.send(bytes.data(), bytes.size())) {
        parts_->lastErrorTime = std::chrono::steady_clock::now();
        parts_->lastError = error;
    }
}

std::vector<std::string> OscOutput::problems() const {
    const int error = parts_->lastError;
    if (error == 0 ||
        std::chrono::steady_clock::now() - parts_->lastErrorTime.load() > std::chrono::seconds(5))
        return {};
    return {fmt::format("cannot send OSC to {}: {}", parts_->destination, std::strerror(error))};
}

} // namespace rabatz::ipc
