#pragma once

#include "audio/graph/crossfader.hpp"
#include "audio/graph/processor.hpp"

#include <unordered_map>

namespace rabatz::audio {

/// The control thread's half of the engine. It gathers edits into one Change, and sends that with the
/// events that follow from it.
class Controller {
public:
    /// The start of an automation that begins with the next commit.
    static constexpr Frame startsOnCommit = -1;

    Controller(ControlLink& link, Format format);

    /// Its one control is the master gain.
    const InstancePtr& master() const { return master_; }

    void setWiring(Wiring wiring);
    /// `next` takes over the controls and held notes of `old`, which goes on hearing the node's events
    /// while it fades out.
    void succeed(const InstancePtr& old, const InstancePtr& next);
    void write(const InstancePtr& instance, ControlValue setting);
    void setAutomations(std::vector<AutomationBinding> bindings);
    /// Null ends the recording.
    void setRecorder(std::shared_ptr<Recorder> recorder);
    void setDefaultInputChannel(int channel);

    bool hasEdits() const { return change_ != nullptr; }
    /// Processor::appliedChanges reaches this number when the edits so far have been applied.
    std::uint64_t pendingChange() const { return sentChanges_ + 1; }
    /// When a commit is needed, edits or not, to take the next step of a crossfade.
    std::optional<Frame> nextUpkeep() const { return crossfader_.nextUpkeep(); }

    /// Does the slow part of a commit for `earliest` or any later frame.
    void prepare(Frame earliest);
    /// Returns false, and can be called again with a later frame, when the audio thread has got there first.
    bool tryCommit(Frame frame, Frame crossfadeFrames, std::unique_ptr<EventBatch> events);
    /// Sends events that follow those already sent.
    void append(std::unique_ptr<EventBatch> events);

private:
    Change& change();

    ControlLink& link_;
    Format format_;
    InstancePtr master_;
    Crossfader crossfader_;
    bool rewired_ = false;
    std::unique_ptr<Change> change_;
    std::vector<std::size_t> startingAutomations_;
    std::uint64_t sentChanges_ = 0;
    /// For a node's present instance, the older ones that are still fading out.
    std::unordered_map<InstancePtr, std::vector<InstancePtr>> predecessors_;
};

} // namespace rabatz::audio
