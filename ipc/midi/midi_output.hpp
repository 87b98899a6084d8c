#pragma once

#include "ipc/midi/midi_options.hpp"

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace rabatz::ipc {

/// A MIDI output that looks after itself: a port that is missing or lost is a problem, never an
/// exception, and is connected when it appears. Any thread but the audio thread may call it.
class MidiOutput {
public:
    /// Returns once the port is open or known to be missing. A machine with no MIDI gets one log line.
    explicit MidiOutput(MidiOptions options);
    /// Delivers what was sent, and takes at most about a second even when the driver hangs.
    ~MidiOutput();
    MidiOutput(const MidiOutput&) = delete;
    MidiOutput& operator=(const MidiOutput&) = delete;

    /// Sends one message of 1 to 3 bytes now, without waiting for the driver. While the port is away,
    /// messages are dropped, but notes that were sounding are ended when it returns.
    void send(std::span<const std::uint8_t> bytes);

    bool isOpen() const;
    std::vector<std::string> problems() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace rabatz::ipc
