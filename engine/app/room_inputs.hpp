#pragma once

#include "engine/app/inbox.hpp"
#include "engine/app/log.hpp"
#include "engine/app/options.hpp"
#include "engine/app/problem_watch.hpp"
#include "engine/io/clock_sync.hpp"
#include "engine/io/keyboard.hpp"
#include "ipc/midi/midi_input.hpp"
#include "ipc/osc/osc_input.hpp"

namespace rabatz::engine {

/// MIDI and OSC from outside, on their way into the session. Control thread.
class RoomInputs {
public:
    RoomInputs(const ServeOptions& options, Session& session, const audio::Device& device, Inbox& inbox,
               Log& log);

    /// Follows the MIDI clock, and applies the OSC messages that are due by `frame`.
    void update(Frame frame);
    void releaseKeys() { keyboard_.releaseAll(); }
    std::vector<std::string> problems() const;

private:
    using Time = std::chrono::steady_clock::time_point;

    ipc::OscInput::Handlers oscHandlers(Inbox& inbox);
    void receiveMidi(std::span<const std::uint8_t> message, Time time);
    bool followsClock() const { return session_.setup().clockSource == ipc::ClockSource::midi; }

    Session& session_;
    const audio::Device& device_;
    Log& log_;
    Keyboard keyboard_;
    ClockSync clock_;
    std::multimap<Frame, ipc::Command> timedOsc_;
    ProblemWatch oscRefusals_;
    ipc::MidiInput midi_;
    std::optional<ipc::OscInput> osc_;
};

} // namespace rabatz::engine
