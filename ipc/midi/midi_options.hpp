#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::ipc {

enum class MidiBackend : std::uint8_t { automatic, jack, alsa, none };

/// Reads "auto", "jack", "alsa" or "none", and throws on anything else.
MidiBackend parseMidiBackend(std::string_view name);
std::string_view midiBackendName(MidiBackend backend);

struct MidiOptions {
    MidiBackend backend = MidiBackend::automatic;
    /// Another program's or a device's port: its name, or a part of it in any letter case.
    /// Empty for a virtual port.
    std::string port;
    /// Gets plain lines, from any thread, and none once the port is destroyed.
    std::function<void(const std::string&)> log;
};

struct MidiPortDescription {
    MidiBackend backend = MidiBackend::none;
    std::string name;
    /// Whether a MidiInput can listen to it. Otherwise a MidiOutput can send to it.
    bool isSource = false;
};

/// The ports of every back end that answers within a few seconds.
std::vector<MidiPortDescription> listMidiPorts();

} // namespace rabatz::ipc
