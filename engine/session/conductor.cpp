#include "engine/session/conductor.hpp"

#include <cmath>

namespace rabatz::engine {

Conductor::Conductor(Setup& setup, const Options& options)
    : setup_(setup), options_(options), processor_(link_, options.format), controller_(link_, options.format),
      rack_(controller_, processor_, options.format.sampleRate), binder_(setup.patch, rack_, samples_),
      scheduler_(options.format.sampleRate, options.sendsMidiClock, options.observer) {}

Frame Conductor::nextFrame() const {
    const Frame open = link_.firstOpenFrame();
    // A round frame spares the whole graph a run of just one.
    constexpr Frame round = audio::Automation::interval;
    return timeline().frame() >= open ? timeline().frame() : (open + round - 1) / round * round;
}

void Conductor::edit(TimelineEdit edit) {
    edits_.push_back(std::move(edit));
}

void Conductor::rewire(std::optional<double> crossfadeSecs) {
    crossfadeSecs_ = crossfadeSecs;
    rewired_ = true;
    rebind();
}

void Conductor::rebind() {
    rebound_ = true;
    automationsChanged_ = true;
}

void Conductor::flush() {
    const bool upkeepIsDue = controller_.nextUpkeep().value_or(audio::EventBatch::never) <= nextFrame();
    if (edits_.empty() && !rebound_ && !automationsChanged_ && !controller_.hasEdits() && !upkeepIsDue)
        return;
    prepareSound(nextFrame());
    // Each lost race asks for more time, so even the heaviest edit lands.
    Frame frame = nextFrame();
    for (Frame margin = audio::maxRunFrames; !tryCommit(frame); margin *= 2)
        frame = nextFrame() + margin;
    if (std::exchange(automationsChanged_, false))
        stampAutomations(frame);
    edits_.clear();
    rewired_ = rebound_ = false;
    link_.collect();
}

void Conductor::prepareSound(Frame frame) {
    if (rewired_)
        controller_.setWiring(rack_.wiring(setup_.patch));
    if (rebound_ || !edits_.empty())
        binder_.forget();
    if (automationsChanged_) {
        std::vector<audio::AutomationBinding> bindings;
        for (const auto* running : setup_.boundAutomations()) {
            const auto target = setup_.patch.label(running->message.label);
            bindings.push_back({running->automation, rack_.instance(*target.nodeId), target.control});
        }
        controller_.setAutomations(std::move(bindings));
    }
    controller_.prepare(frame);
}

bool Conductor::tryCommit(Frame frame) {
    if (edits_.empty() && !rebound_) {
        if (!controller_.tryCommit(frame, 0, nullptr))
            return false;
        // Later edits must not come before this one.
        queueUpTo(frame);
        return true;
    }
    return scheduler_.edit(
        frame, frame + options_.lookahead, edits_, [&](const Timeline& edited, const std::vector<Cue>& cues) {
            return publish(frame, cues, [&](auto events) {
                return controller_.tryCommit(frame, crossfadeFrames(edited), std::move(events));
            });
        });
}

Frame Conductor::crossfadeFrames(const Timeline& timeline) const {
    return std::llround(crossfadeSecs_.value_or(30 / timeline.transport().bpm()) *
                        options_.format.sampleRate);
}

bool Conductor::publish(Frame replacesFrom, const std::vector<Cue>& cues,
                        const std::function<bool(std::unique_ptr<audio::EventBatch>)>& send) {
    auto batch = std::make_unique<audio::EventBatch>();
    batch->replacesFrom = replacesFrom;
    std::vector<Cue> outgoing;
    for (const Cue& cue : cues)
        if (!binder_.bind(cue, batch->events))
            outgoing.push_back(cue);
    return outbox_.replaceFrom(replacesFrom, std::move(outgoing), [&] { return send(std::move(batch)); });
}

void Conductor::queueUpTo(Frame frame) {
    const auto cues = scheduler_.advance(frame, frame + options_.lookahead);
    if (!cues.empty())
        publish(audio::EventBatch::never, cues, [&](auto events) {
            controller_.append(std::move(events));
            return true;
        });
}

void Conductor::advance(Frame frame) {
    flush();
    while (controller_.nextUpkeep().value_or(frame + 1) <= frame) {
        queueUpTo(std::max(*controller_.nextUpkeep(), timeline().frame()));
        flush();
    }
    queueUpTo(frame);
    link_.collect();
    samples_.collect();
    const Frame rendered = processor_.renderedFrames();
    const auto ended = std::erase_if(setup_.automations, [&](const auto& entry) {
        return entry.second.automation.lastUpdate() < rendered;
    });
    endedAutomations_ += ended;
    automationsChanged_ = ended > 0;
}

void Conductor::stampAutomations(Frame committedOn) {
    for (auto& [id, running] : setup_.automations)
        if (running.automation.start == audio::Controller::startsOnCommit)
            running.automation.start = committedOn;
}

} // namespace rabatz::engine
