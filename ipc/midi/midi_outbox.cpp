#include "ipc/midi/midi_outbox.hpp"

namespace rabatz::ipc {

void MidiOutbox::push(const MidiMessage& message, Time now) {
    waiting_.push_back({message, now});
    expire(now);
}

std::optional<MidiMessage> MidiOutbox::pop(Time now) {
    expire(now);
    std::optional<MidiMessage> message;
    if (!owed_.empty()) {
        message = owed_.front();
        owed_.pop_front();
    } else if (!waiting_.empty()) {
        message = waiting_.front().message;
        waiting_.pop_front();
        track(*message, true);
    }
    return message;
}

void MidiOutbox::expire(Time now) {
    while (!waiting_.empty() && (waiting_.size() > capacity || now - waiting_.front().since > longestWait)) {
        if (track(waiting_.front().message, false))
            owed_.push_back(waiting_.front().message);
        waiting_.pop_front();
    }
}

bool MidiOutbox::track(const MidiMessage& message, bool delivered) {
    const auto [status, key, value] = message.data;
    const int kind = status & 0xF0;
    const std::size_t channelStart = std::size_t{129} * (status & 0x0F);
    std::size_t index = 0;
    bool starts = false;
    if (kind == 0x80 || kind == 0x90) {
        index = channelStart + (key & 0x7F);
        starts = kind == 0x90 && value > 0;
    } else if (kind == 0xB0 && key == 64) {
        index = channelStart + 128;
        starts = value >= 64;
    } else if (status >= 0xFA && status <= 0xFC) {
        index = held_.size() - 1;
        starts = status != 0xFC;
    } else {
        return false;
    }
    const bool ends = held_[index] && !starts;
    if (delivered || !starts)
        held_[index] = starts;
    return ends;
}

} // namespace rabatz::ipc
