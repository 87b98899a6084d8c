#include "audio/graph/plan_runner.hpp"

#include "audio/graph/automation.hpp"

namespace rabatz::audio {
namespace {

void setStepControl(const Plan::Step& step, int control, float value) {
    if (step.fromSuccessor)
        step.fromSuccessor->setControl(control, value);
    else
        step.instance->setControl(control, value);
}

void deliver(const Plan::Step& step, const Event& event) {
    Node& node = step.instance->node();
    switch (event.kind) {
    case Event::Kind::control:
        return setStepControl(step, event.action->setting.control, event.action->setting.value);
    case Event::Kind::noteOn:
        return step.fromSuccessor ? step.fromSuccessor->noteOn(event.note, event.owner, event.action->note)
                                  : node.noteOn(event.note, event.owner, event.action->note);
    case Event::Kind::noteOff:
        return node.noteOff(event.note);
    case Event::Kind::hush:
        return node.hush(event.owner);
    }
}

bool hasOnsetOn(Frame frame, const Event* event) {
    for (; event != nullptr && event->frame <= frame; event = event->next)
        if (event->kind == Event::Kind::noteOn)
            return true;
    return false;
}

} // namespace

void PlanRunner::run(Plan& plan, Frame start, int frames) noexcept {
    start_ = start;
    frames_ = frames;
    flooded_ = false;
    for (Plan::Step& step : plan.steps) {
        if (step.instance->isOutput()) {
            for (std::size_t channel = 0; channel < step.inputs.size(); ++channel)
                mix(plan, step.inputs[channel], step.outputs[channel]);
            continue;
        }
        if (flooded_)
            drainFlood(plan, step);
        gatherInputs(plan, step);
        runNode(step);
    }
}

void PlanRunner::mix(const Plan& plan, const std::vector<Plan::Feed>& feeds, float* out) const noexcept {
    if (feeds.empty())
        std::fill_n(out, frames_, 0.0F);
    for (const Plan::Feed& feed : feeds)
        plan.ramps[feed.ramp].apply(out, feed.source, feed.scale, start_, frames_, &feed != feeds.data());
}

void PlanRunner::gatherInputs(const Plan& plan, const Plan::Step& step) noexcept {
    for (int channel = 0; channel < static_cast<int>(step.inputs.size()); ++channel) {
        const auto& feeds = step.inputs[channel];
        const Ramp* only = feeds.size() == 1 ? &plan.ramps[feeds[0].ramp] : nullptr;
        if (only != nullptr && only->end <= start_ && only->to * feeds[0].scale == 1) {
            inputs_[channel] = feeds[0].source;
        } else {
            mix(plan, feeds, mixed_[channel]);
            inputs_[channel] = mixed_[channel];
        }
    }
}

void PlanRunner::runNode(Plan::Step& step) noexcept {
    Node& node = step.instance->node();
    const Instance& addressee = step.fromSuccessor ? step.fromSuccessor->from() : *step.instance;
    const Event* event = addressee.eventsFrom == start_ ? addressee.firstEvent : nullptr;
    const Frame end = start_ + frames_;
    Fault fault = Fault::none;
    for (Frame now = start_; now < end;) {
        for (const auto* binding = addressee.firstAutomation; binding != nullptr; binding = binding->next)
            if (binding->automation.updatesOn(now))
                setStepControl(step, binding->control,
                               addressee.clamp(binding->control, binding->automation.valueAt(now)));
        for (; event != nullptr && event->frame <= now; event = event->next)
            deliver(step, *event);

        Frame next = event != nullptr ? event->frame : end;
        if (addressee.firstAutomation != nullptr)
            next = std::min(next, (now / Automation::interval + 1) * Automation::interval);
        if ((addressee.nextOnset == next || hasOnsetOn(next, event)) && node.holdsSharedGate()) {
            if (next - now > 1)
                --next;
            else
                node.lowerSharedGate();
        }
        fault = std::max(fault, runSpan(step, now, next));
        now = next;
    }
    if (fault != Fault::none)
        contain(step, fault);
    else if (step.instance->silenced.load(std::memory_order_relaxed))
        step.instance->silenced = node.silenced();
}

Fault PlanRunner::runSpan(const Plan::Step& step, Frame from, Frame to) noexcept {
    Block block{inputs_.data(), step.outputs.data(), static_cast<int>(to - from),
                static_cast<int>(step.outputs.size()), from};
    if (const Frame offset = from - start_; offset > 0) {
        for (std::size_t channel = 0; channel < step.inputs.size(); ++channel)
            spanInputs_[channel] = inputs_[channel] + offset;
        for (std::size_t channel = 0; channel < step.outputs.size(); ++channel)
            spanOutputs_[channel] = step.outputs[channel] + offset;
        block.inputs = spanInputs_.data();
        block.outputs = spanOutputs_.data();
    }
    return step.instance->node().run(block);
}

void PlanRunner::contain(Plan::Step& step, Fault fault) noexcept {
    step.instance->lastFaultFrame = start_;
    step.instance->lastFault = fault;
    step.instance->silenced = step.instance->node().silenced();
    if (fault != Fault::runaway)
        return;
    for (float* output : step.outputs)
        std::fill_n(output, frames_, 0.0F);
    step.floodedOn = start_;
    flooded_ = true;
}

void PlanRunner::drainFlood(const Plan& plan, Plan::Step& step) const noexcept {
    // A reverb that has swallowed 700 dB would roar for a minute.
    for (const auto& feeds : step.inputs)
        for (const Plan::Feed& feed : feeds)
            if (plan.steps[feed.sourceStep].floodedOn == start_) {
                step.floodedOn = start_;
                return step.instance->node().clear();
            }
}

} // namespace rabatz::audio
