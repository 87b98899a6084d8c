#include "ipc/midi/midi_options.hpp"

#include "host/worker.hpp"
#include "ipc/midi/midi_client.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <stdexcept>

namespace rabatz::ipc {
namespace {

constexpr std::string_view midiBackendNames[] = {"auto", "jack", "alsa", "none"};

} // namespace

MidiBackend parseMidiBackend(std::string_view name) {
    for (std::size_t i = 0; i < std::size(midiBackendNames); ++i)
        if (midiBackendNames[i] == name)
            return static_cast<MidiBackend>(i);
    throw std::runtime_error(
        fmt::format("unknown MIDI back end \"{}\"; use one of {}", name, fmt::join(midiBackendNames, ", ")));
}

std::string_view midiBackendName(MidiBackend backend) {
    return midiBackendNames[static_cast<int>(backend)];
}

std::vector<MidiPortDescription> listMidiPorts() {
    std::vector<MidiPortDescription> all;
    for (const MidiBackend backend : {MidiBackend::jack, MidiBackend::alsa}) {
        const auto found = host::withinTime(std::chrono::seconds(2), [backend] {
            std::vector<MidiPortDescription> ports;
            for (const bool isInput : {true, false})
                for (std::string& name : MidiClient(backend, isInput).portNames())
                    ports.push_back({backend, std::move(name), isInput});
            return ports;
        });
        all.insert(all.end(), found.begin(), found.end());
    }
    return all;
}

} // namespace rabatz::ipc
