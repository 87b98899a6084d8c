#include "audio/graph/processor.hpp"

#include "audio/files/recorder.hpp"
#include "audio/mixing/denormals.hpp"

#include <utility>

namespace rabatz::audio {

Processor::Processor(ControlLink& link, Format format)
    : link_(link), format_(format), events_(link, format.sampleRate),
      meter_(format.sampleRate, format.channels) {}

Processor::~Processor() {
    while (firstChange_ != nullptr)
        delete std::exchange(firstChange_, firstChange_->later);
}

void Processor::process(const float* const* in, int inChannels, float* const* out, Frame start,
                        int frames) noexcept {
    const ScopedFlushToZero flushToZero;
    const Frame end = start + frames;
    // One frame more, because a note on `end` lowers its gate within this block.
    link_.close(end + 1);
    receive();
    if (start != rendered_) {
        applyChanges(start - 1);
        finishSkippedFades(start);
    }
    input_.channels = in;
    input_.count = inChannels;
    input_.start = start;

    std::array<float*, maxChannels> stretch{};
    for (Frame now = start; now < end;) {
        applyChanges(now);
        Frame next = std::min(end, (now / maxRunFrames + 1) * maxRunFrames);
        if (firstChange_ != nullptr)
            next = std::min(next, firstChange_->frame);
        for (int channel = 0; channel < format_.channels; ++channel)
            stretch[channel] = out[channel] + (now - start);
        render(stretch.data(), now, static_cast<int>(next - now));
        now = next;
    }
    rendered_ = end;
}

void Processor::receive() noexcept {
    while (auto* parcel = link_.take()) {
        if (parcel->events)
            events_.add(parcel->events.release());
        if (Change* change = parcel->change.release()) {
            (firstChange_ != nullptr ? lastChange_->later : firstChange_) = change;
            lastChange_ = change;
        }
        link_.retire(parcel);
    }
}

void Processor::applyChanges(Frame now) noexcept {
    while (firstChange_ != nullptr && firstChange_->frame <= now) {
        Change* change = std::exchange(firstChange_, firstChange_->later);
        if (change->plan)
            plan_.swap(change->plan);
        for (auto& step : change->writes) {
            if (const auto* write = std::get_if<Change::Write>(&step))
                write->instance->setControl(write->setting.control, write->setting.value);
            else
                std::get_if<ControlBridge>(&step)->inherit();
        }
        if (change->automations)
            swapAutomations(*change->automations);
        if (change->recorder)
            recorder_.swap(*change->recorder);
        input_.defaultChannel = change->defaultInputChannel.value_or(input_.defaultChannel);
        link_.retire(change);
        ++appliedChanges_;
    }
}

void Processor::swapAutomations(std::vector<AutomationBinding>& bindings) noexcept {
    for (const auto& binding : automations_)
        binding.instance->firstAutomation = nullptr;
    automations_.swap(bindings);
    for (auto binding = automations_.rbegin(); binding != automations_.rend(); ++binding)
        binding->next = std::exchange(binding->instance->firstAutomation, &*binding);
}

void Processor::finishSkippedFades(Frame resumeAt) noexcept {
    for (const auto& [automation, instance, control, next] : automations_)
        if (const Frame last = automation.lastUpdate(); last >= rendered_ && last < resumeAt)
            instance->setControl(control, instance->clamp(control, automation.valueAt(last)));
}

void Processor::render(float* const* out, Frame start, int frames) noexcept {
    if (const int late = events_.deal(start, start + frames); late > 0)
        lateEvents_ += late;
    if (plan_)
        runner_.run(*plan_, start, frames);
    events_.retireSpent();

    for (int channel = 0; channel < format_.channels; ++channel) {
        if (plan_)
            kernels().limit(out[channel], plan_->steps.back().outputs[channel], frames);
        else
            std::fill_n(out[channel], frames, 0.0F);
    }
    meter_.add(out, start, frames);
    if (recorder_)
        recorder_->push(out, frames);
}

} // namespace rabatz::audio
