#include "engine/time/timeline.hpp"

#include "pattern/integers.hpp"

#include <algorithm>

namespace rabatz::engine {
namespace {

/// Patterns are asked for windows on this grid, which keeps their fractions small for days.
constexpr std::int64_t queryGrid = 4096;
/// A length in cycles is read as the nearest fraction with at most this denominator.
constexpr std::int64_t lengthSteps = 1'000'000'000;

Rational exactLength(double cycles) {
    return Rational::nearest(std::min(cycles, 1e9), lengthSteps);
}

} // namespace

Timeline::Timeline(int sampleRate, bool sendsMidiClock)
    : transport_(sampleRate), sendsMidiClock_(sendsMidiClock) {
    if (sendsMidiClock)
        notes_.schedule({Cue::Kind::clockStart});
}

void Timeline::run(Frame end, std::vector<Cue>& cues, bool withOnsets) {
    if (end <= frame_)
        return;
    const auto firstNew = static_cast<std::ptrdiff_t>(cues.size());
    while (transport_.running()) {
        const Ticks limit = transport_.openingOf(end);
        const Ticks nextEdit = waiting_.empty() ? limit : transport_.ticksOf(waiting_.begin()->first);
        const Ticks stop = std::max(cursor_, std::min(limit, nextEdit));
        notes_.takeBefore(frame_ + 1, cues);
        if (withOnsets && stop > cursor_)
            playUpTo(stop, cues);
        cursor_ = stop;
        notes_.fixEndsBefore(stop, transport_, frame_);
        if (nextEdit >= limit)
            break;
        frame_ = std::min(frameOf(stop), end - 1);
        apply(waiting_.extract(waiting_.begin()).mapped());
    }
    frame_ = end;
    notes_.takeBefore(end, cues);
    std::stable_sort(cues.begin() + firstNew, cues.end(), [](const Cue& a, const Cue& b) {
        return a.frame != b.frame ? a.frame < b.frame
                                  : a.kind == Cue::Kind::noteOff && b.kind != Cue::Kind::noteOff;
    });
}

void Timeline::playUpTo(Ticks stop, std::vector<Cue>& cues) {
    if (sendsMidiClock_) {
        const Ticks pulse = transport_.ticksPerPulse();
        for (Ticks at = -pattern::floorDiv(-cursor_, pulse) * pulse; at < stop; at += pulse)
            cues.push_back({Cue::Kind::clockPulse, playedDirectly, frameOf(at)});
    }
    const Rational from = transport_.floorToGrid(cursor_, queryGrid);
    const Rational to = transport_.floorToGrid(stop, queryGrid) + Rational(1, queryGrid);
    std::vector<Onset> onsets;
    for (auto& [name, slot] : slots_)
        if (slot.pattern.compiled)
            collectOnsets(slot, from, to, stop, onsets);
    std::stable_sort(onsets.begin(), onsets.end(),
                     [](const Onset& a, const Onset& b) { return a.position < b.position; });
    for (Onset& onset : onsets) {
        if (const auto end = noteEnd(onset))
            notes_.hold(onset.cue, *end);
        else
            notes_.noteControlWrite(onset.cue);
        cues.push_back(std::move(onset.cue));
    }
}

void Timeline::collectOnsets(Slot& slot, Rational from, Rational to, Ticks stop, std::vector<Onset>& onsets) {
    const auto& compiled = slot.pattern.compiled;
    try {
        std::vector<pattern::Event> events;
        compiled->query(from - slot.origin, to - slot.origin, events);
        for (const auto& event : events) {
            const Rational begin = event.begin + slot.origin;
            const Ticks position = transport_.ticksOf(begin);
            if (position < cursor_ || position >= stop)
                continue;
            const Frame frame = frameOf(position);
            const ValuePtr value(compiled, &compiled->values()[event.value]);
            onsets.push_back(
                {position,
                 {Cue::Kind::onset, slot.owner, frame, value, 0, frame, 1, begin, event.end + slot.origin}});
        }
    } catch (const std::runtime_error& error) {
        // The text names the span, so a new one for each would fill the log.
        if (!slot.failure)
            slot.failure = std::make_shared<std::string>(error.what());
        slot.failedOn = frame_;
    }
}

std::optional<Ticks> Timeline::noteEnd(const Onset& onset) const {
    const Cue& cue = onset.cue;
    const auto* note = std::get_if<pattern::Note>(cue.value.get());
    const auto* play = std::get_if<pattern::Play>(cue.value.get());
    if (note == nullptr && play == nullptr)
        return std::nullopt;
    if (note != nullptr ? !note->dur : play->legato.value_or(1) == 1)
        return transport_.ticksOf(cue.end);
    const Rational factor = exactLength(note != nullptr ? *note->dur : *play->legato);
    try {
        return transport_.ticksOf(cue.begin + (note != nullptr ? factor : (cue.end - cue.begin) * factor));
    } catch (const pattern::ArithmeticError&) {
        // The fraction is too fine to hold, but in ticks it is off by far less than a frame.
        return onset.position + (note != nullptr
                                     ? transport_.ticksOf(factor)
                                     : scaleTicks(transport_.ticksOf(cue.end) - onset.position, factor));
    }
}

} // namespace rabatz::engine
