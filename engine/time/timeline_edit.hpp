#pragma once

#include "engine/time/cue.hpp"
#include "ipc/commands.hpp"

#include <variant>

namespace rabatz::engine {

/// A note outside any pattern. `cue` needs no frame.
struct DirectCue {
    Cue cue;
    /// Ends the note after so many frames. Without it, the caller numbers and ends the note.
    std::optional<audio::Frame> length;
};

/// The orders of an external clock.
struct SteerTransport {
    bool running = true;
    std::optional<double> bpm;
    /// Jumps to this beat. The onsets since `fromBeat` are played at once.
    std::optional<double> beat;
    double fromBeat = 0;
    double bend = 0;
};

/// Forgets every slot, as a loaded session does.
struct ClearSlots {};

using TimelineStep = std::variant<ipc::SetPattern, ipc::Hush, ipc::HushAll, ipc::SetBpm,
                                  ipc::SetBeatsPerCycle, DirectCue, SteerTransport, ClearSlots>;

struct TimelineEdit {
    TimelineStep step;
    /// Waits for the first multiple of so many cycles.
    std::optional<pattern::Rational> quantize = {};
};

} // namespace rabatz::engine
