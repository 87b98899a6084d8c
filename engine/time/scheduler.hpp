#pragma once

#include "engine/time/timeline.hpp"

#include <functional>

namespace rabatz::engine {

/// Queues cues ahead of time, and lets edits take them back.
///
/// It keeps the timeline twice: as it stands at the first frame that can still be edited, and a copy
/// that has run ahead. An edit changes the first and runs a fresh copy, so nothing is ever undone.
/// Control thread.
class Scheduler {
public:
    /// Gets the cues that replace all those queued from a frame on, after any that come before it and
    /// were not yet queued. Returns false if it is too late for that frame.
    using Publish = std::function<bool(const Timeline& edited, const std::vector<Cue>& cues)>;
    using Observer = std::function<void(const Timeline&, const std::vector<Cue>& cues)>;

    /// `observer` sees each cue once, when no edit can take it back.
    Scheduler(int sampleRate, bool sendsMidiClock, Observer observer);

    const Timeline& settled() const { return settled_; }

    /// No edit will come before `final`. Returns the cues before `horizon` that were not yet queued.
    std::vector<Cue> advance(Frame final, Frame horizon);
    /// Makes edits on `frame`, which is not before settled().frame(). Changes nothing if `publish` refuses.
    bool edit(Frame frame, Frame horizon, const std::vector<TimelineEdit>& edits, const Publish& publish);

private:
    /// Moves `timeline` to `frame`. Appends all that it passes to `passed`, and to `unqueued` what is new.
    void settle(Timeline& timeline, Frame frame, std::vector<Cue>& passed, std::vector<Cue>& unqueued) const;

    Timeline settled_;
    std::optional<Timeline> ahead_;
    Frame queuedUntil_ = 0;
    Observer observer_;
};

} // namespace rabatz::engine
