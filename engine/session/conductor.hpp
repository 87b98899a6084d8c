#pragma once

#include "engine/session/binder.hpp"
#include "engine/session/outbox.hpp"
#include "engine/session/setup.hpp"
#include "engine/time/scheduler.hpp"

namespace rabatz::engine {

/// Gives commands their frame. Edits gather here until a flush, which makes them all on one frame, in
/// the sound, the timeline and the outbox alike. Control thread.
class Conductor {
public:
    struct Options {
        audio::Format format;
        /// How far cues are queued ahead. A render needs none, as it knows when the next edit comes.
        Frame lookahead = 0;
        bool sendsMidiClock = false;
        Scheduler::Observer observer;
    };

    Conductor(Setup& setup, const Options& options);

    audio::Processor& processor() { return processor_; }
    const audio::Processor& processor() const { return processor_; }
    audio::Controller& controller() { return controller_; }
    const audio::ControlLink& link() const { return link_; }
    Rack& rack() { return rack_; }
    const Rack& rack() const { return rack_; }
    audio::SampleBank& samples() { return samples_; }
    const Binder& binder() const { return binder_; }
    Outbox& outbox() { return outbox_; }
    /// As of the last flush or advance.
    const Timeline& timeline() const { return scheduler_.settled(); }
    /// The frame of the next flush, unless the audio thread gets there first.
    Frame nextFrame() const;

    void edit(TimelineEdit edit);
    /// Nodes or connections have changed. Without a length, the crossfade takes half a beat.
    void rewire(std::optional<double> crossfadeSecs);
    /// Whether the next flush has a new graph to plan.
    bool isRewired() const { return rewired_; }
    /// Whether a rewiring with another crossfade is waiting, and must be flushed first.
    bool fadesOtherwise(std::optional<double> crossfadeSecs) const {
        return rewired_ && crossfadeSecs != crossfadeSecs_;
    }
    /// A label, node or sample may now mean something else.
    void rebind();
    void restartAutomations() { automationsChanged_ = true; }

    /// Counts the one-shots that have run their course.
    std::uint64_t endedAutomations() const { return endedAutomations_; }

    void flush();
    /// Flushes, and then moves on to `frame`, before which no edit will come.
    void advance(Frame frame);

private:
    void prepareSound(Frame frame);
    bool tryCommit(Frame frame);
    bool publish(Frame replacesFrom, const std::vector<Cue>& cues,
                 const std::function<bool(std::unique_ptr<audio::EventBatch>)>& send);
    Frame crossfadeFrames(const Timeline& timeline) const;
    void queueUpTo(Frame frame);
    void stampAutomations(Frame committedOn);

    Setup& setup_;
    Options options_;
    audio::SampleBank samples_;
    audio::ControlLink link_;
    audio::Processor processor_;
    audio::Controller controller_;
    Rack rack_;
    Binder binder_;
    Scheduler scheduler_;
    Outbox outbox_;

    std::vector<TimelineEdit> edits_;
    std::optional<double> crossfadeSecs_;
    bool rewired_ = false;
    bool rebound_ = false;
    bool automationsChanged_ = false;
    std::uint64_t endedAutomations_ = 0;
};

} // namespace rabatz::engine
