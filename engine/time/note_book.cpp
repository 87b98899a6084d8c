#include "engine/time/note_book.hpp"

#include <algorithm>
#include <set>

namespace rabatz::engine {
namespace {

/// Past this, the note that would end first ends now, so endless notes cannot use up memory.
constexpr std::size_t mostHeldNotes = 65536;

bool isGateLabel(std::string_view label) {
    return label == "gate" || label.ends_with("/gate");
}

Cue noteOffFor(Cue onset) {
    onset.kind = Cue::Kind::noteOff;
    return onset;
}

} // namespace

void NoteBook::hold(Cue& onset, Ticks end) {
    onset.note = nextNote_++;
    if (held_.size() >= mostHeldNotes)
        endEarliest(onset.frame + 1);
    held_.push_back({end, noteOffFor(onset)});
    std::push_heap(held_.begin(), held_.end());
}

void NoteBook::schedule(Cue cue, std::optional<Frame> length) {
    if (length) {
        cue.note = nextNote_++;
        end(noteOffFor(cue), cue.frame + *length);
    }
    fixed_.emplace(cue.frame, std::move(cue));
}

void NoteBook::noteControlWrite(const Cue& onset) {
    const auto write = controlWriteOf(*onset.value);
    if (!write || !isGateLabel(write->label))
        return;
    if (write->value > 0)
        raisedGates_[std::string(write->label)] = onset.owner;
    else if (const auto found = raisedGates_.find(write->label); found != raisedGates_.end())
        raisedGates_.erase(found);
}

void NoteBook::end(Cue off, Frame frame) {
    // On one frame note-offs go first, so a note must last at least one.
    off.frame = std::max(frame, off.onset + 1);
    fixed_.emplace(off.frame, std::move(off));
}

void NoteBook::endEarliest(Frame frame) {
    std::pop_heap(held_.begin(), held_.end());
    end(std::move(held_.back().off), frame);
    held_.pop_back();
}

void NoteBook::fixEndsBefore(Ticks position, const Transport& transport, Frame earliest) {
    while (!held_.empty() && held_.front().end < position)
        endEarliest(std::max(earliest, transport.nearestFrame(held_.front().end)));
}

void NoteBook::takeBefore(Frame end, std::vector<Cue>& cues) {
    for (auto first = fixed_.begin(); first != fixed_.end() && first->first < end;
         first = fixed_.erase(first))
        cues.push_back(std::move(first->second));
}

void NoteBook::release(std::optional<audio::NoteOwner> owner, Frame frame) {
    const auto owned = [&](const Cue& off) { return !owner || off.owner == *owner; };
    std::vector<Cue> offs;
    std::erase_if(held_, [&](const Held& note) {
        if (owned(note.off))
            offs.push_back(note.off);
        return owned(note.off);
    });
    std::make_heap(held_.begin(), held_.end());
    for (auto later = fixed_.upper_bound(frame); later != fixed_.end();)
        if (later->second.kind == Cue::Kind::noteOff && owned(later->second))
            offs.push_back(std::move(fixed_.extract(later++).mapped()));
        else
            ++later;
    std::sort(offs.begin(), offs.end(), [](const Cue& a, const Cue& b) { return a.note < b.note; });
    for (Cue& off : offs)
        end(std::move(off), frame);
}

void NoteBook::lowerGates(std::optional<audio::NoteOwner> owner, Frame frame,
                          const std::vector<pattern::Value>& successor) {
    if (raisedGates_.empty())
        return;
    std::set<std::string_view> rewritten;
    for (const auto& value : successor)
        if (const auto write = controlWriteOf(value))
            rewritten.insert(write->label);
    std::erase_if(raisedGates_, [&](const auto& gate) {
        const bool lower = (!owner || gate.second == *owner) && !rewritten.contains(gate.first);
        if (lower)
            schedule({Cue::Kind::onset, gate.second, frame,
                      std::make_shared<pattern::Value>(pattern::Control{gate.first, 0})});
        return lower;
    });
}

void NoteBook::rescale(Rational growth) {
    for (Held& note : held_)
        note.end = scaleTicks(note.end, growth);
    std::make_heap(held_.begin(), held_.end());
}

} // namespace rabatz::engine
