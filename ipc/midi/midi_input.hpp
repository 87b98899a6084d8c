#pragma once

#include "ipc/midi/midi_options.hpp"

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace rabatz::ipc {

/// A MIDI input that looks after itself as MidiOutput does. Any thread but the audio thread may call it.
class MidiInput {
public:
    /// Gets each whole message but SysEx and active sensing, with its time of arrival. It runs on the
    /// driver's thread, so it should only queue the message.
    using Receiver =
        std::function<void(std::span<const std::uint8_t>, std::chrono::steady_clock::time_point)>;

    /// Returns once the port is open or known to be missing. Saying that the machine has no MIDI is
    /// left to the output.
    MidiInput(MidiOptions options, Receiver receiver);
    /// The receiver is not called after this. Takes at most about a second.
    ~MidiInput();
    MidiInput(const MidiInput&) = delete;
    MidiInput& operator=(const MidiInput&) = delete;

    bool isOpen() const;
    std::vector<std::string> problems() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace rabatz::ipc
