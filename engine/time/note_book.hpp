#pragma once

#include "engine/time/cue.hpp"
#include "engine/time/transport.hpp"

#include <map>
#include <string>
#include <vector>

namespace rabatz::engine {

/// What has been started and must still be ended: notes, and gates that a pattern has raised.
/// It also holds the cues whose frames are already fixed.
class NoteBook {
public:
    /// Numbers the note that `onset` starts, and ends it at a position, so that it follows the tempo.
    void hold(Cue& onset, Ticks end);
    /// Plays a cue that no pattern gave. With a length, its note ends that many frames later.
    void schedule(Cue cue, std::optional<Frame> length = {});
    void noteControlWrite(const Cue& onset);

    /// Fixes the frames of the notes that end before `position`, on `earliest` at the soonest.
    void fixEndsBefore(Ticks position, const Transport& transport, Frame earliest);
    /// Moves out the fixed cues before `end`.
    void takeBefore(Frame end, std::vector<Cue>& cues);

    /// Ends the notes of one owner, or of all.
    void release(std::optional<audio::NoteOwner> owner, Frame frame);
    /// Lowers the gates that one owner, or any, has left up, except those that `successor` writes.
    void lowerGates(std::optional<audio::NoteOwner> owner, Frame frame,
                    const std::vector<pattern::Value>& successor = {});
    void rescale(Rational growth);

private:
    struct Held {
        Ticks end = 0;
        Cue off;

        /// Puts the earliest end on top of a heap.
        bool operator<(const Held& other) const {
            return end != other.end ? end > other.end : off.note > other.off.note;
        }
    };

    void end(Cue off, Frame frame);
    void endEarliest(Frame frame);

    std::vector<Held> held_;
    std::multimap<Frame, Cue> fixed_;
    std::map<std::string, audio::NoteOwner, std::less<>> raisedGates_;
    audio::NoteId nextNote_ = 1;
};

} // namespace rabatz::engine
