#include "engine/time/timeline.hpp"

#include "pattern/integers.hpp"

#include <utility>

namespace rabatz::engine {
namespace {

/// Hushed slots stay listed, up to about this many.
constexpr audio::NoteOwner mostHushedSlots = 1024;

const std::string* slotOfStep(const TimelineStep& step) {
    if (const auto* set = std::get_if<ipc::SetPattern>(&step))
        return &set->slot;
    const auto* hush = std::get_if<ipc::Hush>(&step);
    return hush != nullptr ? &hush->slot : nullptr;
}

bool endsAllSlots(const TimelineStep& step) {
    return std::holds_alternative<ipc::HushAll>(step) || std::holds_alternative<ClearSlots>(step);
}

} // namespace

void Timeline::edit(const TimelineEdit& edit) {
    // A stopped transport reaches no bar, and one that is finer than a frame is reached at once.
    const bool waits = edit.quantize && transport_.running() &&
                       transport_.ticksOf(*edit.quantize) >= transport_.ticksPerFrame();
    const auto cycle = waits ? std::optional(nextMultiple(*edit.quantize)) : std::nullopt;
    dropWaiting(edit.step, cycle);
    if (!cycle)
        return apply(edit.step);
    if (const auto* set = std::get_if<ipc::SetPattern>(&edit.step))
        slotNamed(set->slot);
    waiting_.emplace(*cycle, edit.step);
}

Rational Timeline::nextMultiple(Rational length) const {
    const auto multiple = [&](std::int64_t count) {
        try {
            return length * count;
        } catch (const pattern::ArithmeticError&) {
            return Rational::nearest(length.toDouble() * static_cast<double>(count), 1 << 20);
        }
    };
    // The length in ticks is rounded down, so this count is at most one too high or too low.
    auto count = static_cast<std::int64_t>(pattern::floorDiv(cursor_, transport_.ticksOf(length))) - 1;
    while (transport_.ticksOf(multiple(count)) < cursor_)
        ++count;
    return multiple(count);
}

void Timeline::dropWaiting(const TimelineStep& step, std::optional<Rational> from) {
    const std::string* slot = slotOfStep(step);
    if (slot == nullptr && !endsAllSlots(step))
        return;
    // The newer order for a slot wins over an older one that would come after it.
    for (auto older = from ? waiting_.lower_bound(*from) : waiting_.begin(); older != waiting_.end();) {
        const std::string* other = slotOfStep(older->second);
        const bool outdated = std::holds_alternative<ClearSlots>(step) ||
                              (other != nullptr && (slot == nullptr || *slot == *other));
        older = outdated ? waiting_.erase(older) : std::next(older);
    }
}

Timeline Timeline::withWaitingEditsDone() const {
    Timeline done = *this;
    for (const auto& [cycle, step] : waiting_) {
        done.cursor_ = done.transport_.ticksOf(cycle);
        done.transport_.locate(frame_, done.cursor_);
        done.apply(step);
    }
    done.waiting_.clear();
    return done;
}

Timeline::Slot& Timeline::slotNamed(const std::string& name) {
    if (const auto found = slots_.find(name); found != slots_.end())
        return found->second;
    if (++lastOwner_ % mostHushedSlots == 0)
        std::erase_if(slots_, [](const auto& entry) { return !entry.second.pattern.compiled; });
    Slot& slot = slots_[name];
    slot.owner = lastOwner_;
    return slot;
}

void Timeline::apply(const TimelineStep& step) {
    std::visit([this](const auto& one) { this->perform(one); }, step);
}

void Timeline::perform(const ipc::SetPattern& step) {
    Slot& slot = slotNamed(step.slot);
    notes_.lowerGates(slot.owner, frame_, step.pattern.compiled->values());
    // A bar line that rounds to this frame has begun.
    const Ticks now = transport_.openingOf(frame_ + 1) - 1;
    slot = {slot.owner, step.pattern, step.fromZero ? transport_.floorToGrid(now, 1).num() : step.origin,
            nullptr, 0};
}

void Timeline::hush(Slot& slot) {
    if (slot.pattern.compiled)
        notes_.schedule({Cue::Kind::hush, slot.owner, frame_});
    slot = {slot.owner, {}, 0, nullptr, 0};
}

void Timeline::perform(const ipc::Hush& step) {
    const auto found = slots_.find(step.slot);
    if (found == slots_.end())
        return;
    notes_.release(found->second.owner, frame_);
    notes_.lowerGates(found->second.owner, frame_);
    hush(found->second);
}

void Timeline::perform(const ipc::HushAll& /*step*/) {
    notes_.release(std::nullopt, frame_);
    notes_.lowerGates(std::nullopt, frame_);
    notes_.schedule({Cue::Kind::hush, playedDirectly, frame_});
    for (auto& [name, slot] : slots_)
        hush(slot);
}

void Timeline::perform(const ClearSlots& /*step*/) {
    perform(ipc::HushAll{});
    slots_.clear();
}

void Timeline::perform(const ipc::SetBpm& step) {
    transport_.setBpm(frame_, step.bpm);
}

void Timeline::perform(const ipc::SetBeatsPerCycle& step) {
    const Rational growth = transport_.setBeatsPerCycle(frame_, step.beats);
    cursor_ = scaleTicks(cursor_, growth);
    notes_.rescale(growth);
}

void Timeline::perform(const DirectCue& step) {
    Cue cue = step.cue;
    if (cue.kind == Cue::Kind::onset)
        cue.onset = frame_;
    // A key's press and release can land on one frame, where the release would go first.
    cue.frame = cue.kind == Cue::Kind::noteOff ? frame_ + 1 : frame_;
    notes_.schedule(std::move(cue), step.length);
}

void Timeline::perform(const SteerTransport& step) {
    transport_.setBpm(frame_, step.bpm.value_or(transport_.bpm()), step.bend);
    if (step.beat || (transport_.running() && !step.running)) {
        notes_.release(std::nullopt, frame_);
        notes_.lowerGates(std::nullopt, frame_);
        // The bars that they wait for may now be far away.
        for (const auto& [cycle, waiting] : std::exchange(waiting_, {}))
            apply(waiting);
    }
    transport_.setRunning(frame_, step.running);
    if (step.beat) {
        transport_.locate(frame_, transport_.ticksOfBeats(*step.beat));
        cursor_ = transport_.ticksOfBeats(step.fromBeat);
    }
}

} // namespace rabatz::engine
