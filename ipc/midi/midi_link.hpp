#pragma once

#include "host/reporter.hpp"
#include "host/worker.hpp"
#include "ipc/midi/midi_client.hpp"

#include <memory>

namespace rabatz::ipc {

/// Keeps one MIDI port open, on a thread that may hang with the driver. Any thread may call it.
class MidiLink {
public:
    /// An output has no receiver. Waits a few seconds at most for the first attempt.
    MidiLink(MidiOptions options, MidiInput::Receiver receiver);
    ~MidiLink();
    MidiLink(const MidiLink&) = delete;
    MidiLink& operator=(const MidiLink&) = delete;

    /// Gives the open client, or null. It may be called after the link has gone.
    std::function<std::shared_ptr<MidiClient>()> clientSource() const;

    bool isOpen() const;
    std::vector<std::string> problems() const;

private:
    class Keeper;

    std::shared_ptr<Keeper> keeper_;
    std::unique_ptr<host::Worker> thread_;
};

} // namespace rabatz::ipc
