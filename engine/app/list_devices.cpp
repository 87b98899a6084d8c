#include "engine/app/list_devices.hpp"

#include "audio/device/device.hpp"
#include "ipc/midi/midi_options.hpp"

#include <fmt/format.h>

namespace rabatz::engine {

void printDevices() {
    fmt::print("Audio devices (--audio, --device):\n");
    for (const auto& device : audio::listDevices())
        fmt::print("  {:6} {}: {} in, {} out, {} Hz{}\n", audio::backendName(device.backend), device.name,
                   device.inputs, device.outputs, device.sampleRate, device.isDefault ? " (default)" : "");
    fmt::print("  {:6} no device; keeps time in silence\n", "null");

    const auto ports = ipc::listMidiPorts();
    for (const bool sources : {false, true}) {
        fmt::print("MIDI {}:\n", sources ? "inputs (--midi, --midi-in)" : "outputs (--midi, --midi-out)");
        bool any = false;
        for (const auto& port : ports)
            if (port.isSource == sources) {
                fmt::print("  {:6} {}\n", ipc::midiBackendName(port.backend), port.name);
                any = true;
            }
        if (!any)
            fmt::print("  none\n");
    }
}

} // namespace rabatz::engine
