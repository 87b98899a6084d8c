#pragma once

#include "audio/device/device.hpp"
#include "audio/graph/control_link.hpp"
#include "engine/session/outbox.hpp"
#include "ipc/midi/midi_output.hpp"
#include "ipc/osc/osc_output.hpp"

#include <thread>

namespace rabatz::engine {

/// Empties the outbox on a thread of its own. MIDI leaves when its frame leaves the speaker. OSC
/// leaves as soon as no edit can take it back, tagged with that same time.
class OutputSender {
public:
    struct Parts {
        Outbox& outbox;
        const audio::ControlLink& link;
        const audio::Device& device;
        ipc::MidiOutput& midi;
        ipc::OscOutput& osc;
    };

    /// Destroying it ends the sounding notes and stops the MIDI clock.
    explicit OutputSender(const Parts& parts);

private:
    void run(const std::stop_token& stop);

    Parts parts_;
    std::jthread thread_;
};

} // namespace rabatz::engine
