#include "engine/session/outbox.hpp"

#include <algorithm>
#include <utility>

namespace rabatz::engine {
namespace {

enum MidiStatus {
    midiNoteOff = 0x80,
    midiNoteOn = 0x90,
    midiControl = 0xB0,
    midiPulse = 0xF8,
    midiStart = 0xFA,
    midiStop = 0xFC
};

template <typename... Bytes>
void sendBytes(const Outbox::MidiSink& send, audio::Frame frame, Bytes... bytes) {
    const std::array message{static_cast<std::uint8_t>(bytes)...};
    send(frame, message);
}

} // namespace

bool Outbox::replaceFrom(audio::Frame frame, std::vector<Cue> cues, const std::function<bool()>& commit) {
    const std::lock_guard lock(mutex_);
    if (!commit())
        return false;
    for (auto* queue : {&midi_, &osc_})
        while (!queue->empty() && queue->back().frame >= frame)
            queue->pop_back();
    for (Cue& cue : cues)
        (cue.value && std::holds_alternative<pattern::Osc>(*cue.value) ? osc_ : midi_)
            .push_back(std::move(cue));
    return true;
}

std::optional<audio::Frame> Outbox::nextMidiFrame() const {
    const std::lock_guard lock(mutex_);
    return midi_.empty() ? std::nullopt : std::optional(midi_.front().frame);
}

std::vector<Cue> Outbox::takeFrom(std::deque<Cue>& queue, audio::Frame end) {
    const std::lock_guard lock(mutex_);
    std::vector<Cue> taken;
    for (; !queue.empty() && queue.front().frame < end; queue.pop_front())
        taken.push_back(std::move(queue.front()));
    return taken;
}

void Outbox::takeOsc(audio::Frame end, audio::Frame overdue, const OscSink& send) {
    for (const Cue& cue : takeFrom(osc_, end))
        if (cue.frame >= overdue)
            send(cue.frame, std::get<pattern::Osc>(*cue.value));
}

void Outbox::takeMidi(audio::Frame end, audio::Frame overdue, const MidiSink& send) {
    auto cues = takeFrom(midi_, end);
    std::erase_if(cues, [&](const Cue& cue) {
        return cue.frame < overdue && (cue.kind == Cue::Kind::onset || cue.kind == Cue::Kind::clockPulse);
    });
    for (auto first = cues.begin(); first != cues.end();) {
        const auto last =
            std::find_if(first, cues.end(), [&](const Cue& cue) { return cue.frame != first->frame; });
        std::for_each(first, last, [&](const Cue& cue) { endNote(cue, send); });
        std::for_each(first, last, [&](const Cue& cue) { start(cue, send); });
        first = last;
    }
}

void Outbox::endNote(const Cue& cue, const MidiSink& send) {
    const auto* note = std::get_if<pattern::Note>(cue.value.get());
    if (note == nullptr || keyOf(*note).holders == 0)
        return;
    Key& key = keyOf(*note);
    if (cue.kind == Cue::Kind::onset && note->velocity > 0)
        key.holders = 0;
    else if (cue.onset == key.onset && note->velocity > 0)
        --key.holders;
    if (key.holders == 0)
        sendBytes(send, cue.frame, midiNoteOff | note->channel, note->note, 0);
}

void Outbox::start(const Cue& cue, const MidiSink& send) {
    if (cue.kind == Cue::Kind::clockStart || cue.kind == Cue::Kind::clockPulse) {
        clockRunning_ = true;
        sendBytes(send, cue.frame, cue.kind == Cue::Kind::clockStart ? midiStart : midiPulse);
    } else if (const auto* change = std::get_if<pattern::Cc>(cue.value.get())) {
        sendBytes(send, cue.frame, midiControl | change->channel, change->controller, change->value);
    } else if (const auto& note = std::get<pattern::Note>(*cue.value);
               cue.kind == Cue::Kind::onset && note.velocity > 0) {
        keyOf(note).onset = cue.frame;
        if (keyOf(note).holders++ == 0)
            sendBytes(send, cue.frame, midiNoteOn | note.channel, note.note, note.velocity);
    }
}

void Outbox::finish(audio::Frame frame, const MidiSink& send) {
    for (std::size_t channel = 0; channel < keys_.size(); ++channel)
        for (std::size_t note = 0; note < keys_[channel].size(); ++note)
            if (std::exchange(keys_[channel][note].holders, 0) > 0)
                sendBytes(send, frame, midiNoteOff | channel, note, 0);
    if (std::exchange(clockRunning_, false))
        sendBytes(send, frame, midiStop);
}

} // namespace rabatz::engine
