#pragma once

#include "engine/time/note_book.hpp"
#include "engine/time/timeline_edit.hpp"

namespace rabatz::engine {

/// The slots and the transport, at one frame. It is a plain value that only moves forward, and gives
/// the same cues however its time is cut up. So a copy can run ahead and be thrown away.
class Timeline {
public:
    struct Slot {
        audio::NoteOwner owner = playedDirectly;
        /// Empty while hushed.
        ipc::CompiledPattern pattern;
        /// The cycle that is the pattern's cycle 0.
        std::int64_t origin = 0;
        /// Why it first failed to give its events, and when it last did.
        std::shared_ptr<const std::string> failure;
        Frame failedOn = 0;
    };
    using Slots = std::map<std::string, Slot>;

    Timeline(int sampleRate, bool sendsMidiClock);

    Frame frame() const { return frame_; }
    const Transport& transport() const { return transport_; }
    const Slots& slots() const { return slots_; }
    /// A copy in which the edits that are waiting for their bar have happened.
    Timeline withWaitingEditsDone() const;

    /// Takes effect on frame(), or waits from there.
    void edit(const TimelineEdit& edit);
    /// Appends the cues from frame() up to `end`, in the order in which they act.
    void advance(Frame end, std::vector<Cue>& cues) { run(end, cues, true); }
    /// The same without the onsets, for time that was lost.
    void skip(Frame end, std::vector<Cue>& cues) { run(end, cues, false); }

private:
    struct Onset {
        Ticks position = 0;
        Cue cue;
    };

    void run(Frame end, std::vector<Cue>& cues, bool withOnsets);
    void playUpTo(Ticks stop, std::vector<Cue>& cues);
    void collectOnsets(Slot& slot, Rational from, Rational to, Ticks stop, std::vector<Onset>& onsets);
    std::optional<Ticks> noteEnd(const Onset& onset) const;
    Frame frameOf(Ticks position) const { return std::max(frame_, transport_.nearestFrame(position)); }
    Rational nextMultiple(Rational length) const;
    void dropWaiting(const TimelineStep& step, std::optional<Rational> from);

    Slot& slotNamed(const std::string& name);
    void hush(Slot& slot);
    void apply(const TimelineStep& step);
    void perform(const ipc::SetPattern& step);
    void perform(const ipc::Hush& step);
    void perform(const ipc::HushAll& step);
    void perform(const ipc::SetBpm& step);
    void perform(const ipc::SetBeatsPerCycle& step);
    void perform(const DirectCue& step);
    void perform(const SteerTransport& step);
    void perform(const ClearSlots& step);

    Transport transport_;
    bool sendsMidiClock_;
    Frame frame_ = 0;
    /// Every onset before this position has been played, and none after it.
    Ticks cursor_ = 0;
    Slots slots_;
    audio::NoteOwner lastOwner_ = playedDirectly;
    std::multimap<Rational, TimelineStep> waiting_;
    NoteBook notes_;
};

} // namespace rabatz::engine
