#pragma once

#include <array>
#include <bitset>
#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

namespace rabatz::ipc {

struct MidiMessage {
    std::array<std::uint8_t, 3> data{};
    std::uint8_t size = 0;

    std::span<const std::uint8_t> bytes() const { return {data.data(), size}; }
};

/// Messages on their way to a port that may be slow or away. Those that wait too long are dropped, so
/// that no burst follows, but the ends of notes that have sounded are kept. For one thread at a time.
class MidiOutbox {
public:
    using Time = std::chrono::steady_clock::time_point;

    static constexpr auto longestWait = std::chrono::milliseconds(250);
    static constexpr std::size_t capacity = 1 << 16;

    void push(const MidiMessage& message, Time now);
    /// The next message, which then counts as delivered.
    std::optional<MidiMessage> pop(Time now);
    bool empty() const { return waiting_.empty() && owed_.empty(); }

private:
    struct Waiting {
        MidiMessage message;
        Time since;
    };

    void expire(Time now);
    /// Notes what a message starts or ends. Returns whether it ends something that had started.
    bool track(const MidiMessage& message, bool delivered);

    std::deque<Waiting> waiting_;
    std::deque<MidiMessage> owed_;
    /// Each channel's 128 notes and its sustain pedal, and then the transport.
    std::bitset<16 * 129 + 1> held_;
};

} // namespace rabatz::ipc
