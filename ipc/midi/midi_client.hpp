#pragma once

#include "host/jack_server.hpp"
#include "ipc/midi/midi_input.hpp"
#include "ipc/midi/midi_options.hpp"

#include <memory>
#include <span>

namespace rabatz::ipc {

/// One RtMidi client with at most one port. For one thread, which can hang with the driver; only
/// send() and jack() may be called from a second. Failures throw.
class MidiClient {
public:
    /// `backend` is jack or alsa.
    MidiClient(MidiBackend backend, bool isInput);
    ~MidiClient();
    MidiClient(const MidiClient&) = delete;
    MidiClient& operator=(const MidiClient&) = delete;

    /// The ports that this one could be connected to.
    std::vector<std::string> portNames();
    /// Connects to the port of that exact name, or makes a virtual port where it is empty.
    /// An input passes its messages to `receiver`.
    void open(const std::string& peer, MidiInput::Receiver receiver);
    /// Throws when the server or the peer has gone.
    void check();

    /// On JACK this spins for ever once RtMidi's ring of 16 KiB is full.
    void send(std::span<const std::uint8_t> bytes);
    /// Null on ALSA.
    const host::JackServer* jack() const { return jack_.get(); }

private:
    struct Library;

    void call(const std::function<void()>& action);

    std::shared_ptr<host::JackServer> jack_;
    std::unique_ptr<Library> library_;
    std::string clientName_ = "rabatz";
    std::string peer_;
    int missedChecks_ = 0;
};

} // namespace rabatz::ipc
