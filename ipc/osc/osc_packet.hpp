#pragma once

#include "pattern/value.hpp"

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace rabatz::ipc {

/// Seconds since 1900, in 32.32 fixed point. It wraps in 2036, so only differences are compared.
using OscTimeTag = std::uint64_t;

OscTimeTag oscTimeTag(std::chrono::system_clock::time_point time);
/// Negative when `to` is the earlier.
std::chrono::nanoseconds oscTimeBetween(OscTimeTag from, OscTimeTag to);

/// A bundle of one message. Doubles go as 32-bit floats.
std::vector<std::uint8_t> writeOscBundle(const pattern::Osc& message, OscTimeTag time);

struct OscRequest {
    /// The label of `/audio/set`; absent for `/audio/gain`.
    std::optional<std::string> label;
    double value = 0;
    /// Absent for "at once".
    std::optional<OscTimeTag> time;
};

struct OscPacket {
    std::vector<OscRequest> requests;
    /// Why each other message was ignored.
    std::vector<std::string> complaints;
};

/// Reads a message, or bundles nested to any depth. A malformed packet gives no request at all.
OscPacket readOscPacket(std::span<const std::uint8_t> bytes);

} // namespace rabatz::ipc
