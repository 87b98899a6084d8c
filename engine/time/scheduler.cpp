#include "engine/time/scheduler.hpp"

#include <algorithm>

namespace rabatz::engine {

Scheduler::Scheduler(int sampleRate, bool sendsMidiClock, Observer observer)
    : settled_(sampleRate, sendsMidiClock), observer_(std::move(observer)) {}

void Scheduler::settle(Timeline& timeline, Frame frame, std::vector<Cue>& passed,
                       std::vector<Cue>& unqueued) const {
    timeline.advance(std::min(frame, queuedUntil_), passed);
    const auto alreadyQueued = static_cast<std::ptrdiff_t>(passed.size());
    // Only a stall leaves so much unqueued, and its onsets are past saving.
    if (frame - timeline.frame() > timeline.transport().sampleRate() / 4)
        timeline.skip(frame, passed);
    else
        timeline.advance(frame, passed);
    unqueued.insert(unqueued.end(), passed.begin() + alreadyQueued, passed.end());
}

std::vector<Cue> Scheduler::advance(Frame final, Frame horizon) {
    std::vector<Cue> passed;
    std::vector<Cue> cues;
    settle(settled_, final, passed, cues);
    observer_(settled_, passed);
    if (queuedUntil_ <= settled_.frame()) {
        queuedUntil_ = settled_.frame();
        ahead_.reset();
    }
    if (horizon > queuedUntil_) {
        if (!ahead_)
            ahead_ = settled_;
        ahead_->advance(horizon, cues);
        queuedUntil_ = horizon;
    }
    return cues;
}

bool Scheduler::edit(Frame frame, Frame horizon, const std::vector<TimelineEdit>& edits,
                     const Publish& publish) {
    // With nothing to look ahead for there is no race to lose, and so no need for a copy.
    const bool live = horizon > frame;
    Timeline edited = live ? settled_ : std::move(settled_);
    std::vector<Cue> passed;
    std::vector<Cue> cues;
    settle(edited, frame, passed, cues);
    for (const auto& edit : edits)
        edited.edit(edit);
    std::optional<Timeline> ahead;
    if (live) {
        ahead = edited;
        ahead->advance(horizon, cues);
    }
    if (!publish(edited, cues) && live)
        return false;
    settled_ = std::move(edited);
    ahead_ = std::move(ahead);
    queuedUntil_ = std::max(frame, horizon);
    observer_(settled_, passed);
    return true;
}

} // namespace rabatz::engine
