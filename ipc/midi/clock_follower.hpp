#pragma once

#include "ipc/midi/pulse_fit.hpp"

#include <cstdint>
#include <optional>
#include <span>

namespace rabatz::ipc {

/// Follows a MIDI clock of 24 pulses a beat. Pure: times are passed in, in seconds on any one clock,
/// and never fall. For one thread at a time.
class ClockFollower {
public:
    /// Calls one of the five below. Returns false, and does nothing, for any other message.
    bool receive(std::span<const std::uint8_t> message, double time);

    void pulse(double time);
    /// The next pulse is beat 0.
    void start();
    void stop();
    /// MIDI's Continue: the next pulse goes on from where the clock stopped, or from the song position.
    void resume();
    void songPosition(int sixteenths);

    /// True from the first pulse after Start or Continue until Stop. A clock that is first heard in
    /// mid-song, with no Start, runs too, from beat 0.
    bool running() const { return state_ == State::running; }
    /// Goes up whenever the position is set rather than counted: a transport should then jump to
    /// beatAt(), where otherwise it would drift towards it.
    int relocations() const { return relocations_; }
    /// Empty until a few pulses have come. Pulses set it even while stopped.
    std::optional<double> bpm() const;
    /// The position in beats, which stands still unless running. Without pulses it goes on at the last
    /// tempo. Each pulse can correct it a little either way.
    double beatAt(double time) const;
    /// Whether no pulse has come for 2 s.
    bool quiet(double time) const;

private:
    enum class State : std::uint8_t { unheard, stopped, armed, running };

    PulseFit fit_;
    State state_ = State::unheard;
    /// In pulses: of the newest pulse while running, otherwise of the next.
    std::int64_t position_ = 0;
    std::optional<double> lastPulse_;
    bool afterGap_ = false;
    int relocations_ = 0;
};

} // namespace rabatz::ipc
