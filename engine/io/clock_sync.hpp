#pragma once

#include "engine/time/timeline_edit.hpp"
#include "engine/time/transport.hpp"
#include "ipc/midi/clock_follower.hpp"

namespace rabatz::engine {

/// Holds the transport to an external MIDI clock. It closes small gaps by bending the tempo, so that
/// no onset is skipped or played twice, and jumps only when the clock does. Times are in seconds on
/// any one clock. Control thread.
class ClockSync {
public:
    /// Returns false for a message that is not about the clock.
    bool receive(std::span<const std::uint8_t> message, double time);

    /// What to do, if anything, on `frame`, which will be heard at `time`.
    std::optional<SteerTransport> steer(const Transport& transport, Frame frame, double time);
    bool isQuiet(double time) const { return !heard_ || follower_.quiet(time); }

private:
    ipc::ClockFollower follower_;
    bool heard_ = false;
    int relocations_ = 0;
    double lastSteered_ = 0;
};

} // namespace rabatz::engine
