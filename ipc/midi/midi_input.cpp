#include "ipc/midi/midi_input.hpp"

#include "ipc/midi/midi_link.hpp"

#include <mutex>

namespace rabatz::ipc {

/// Lets the receiver be taken away from a driver's thread that may go on.
struct ReceiverGate {
    std::mutex mutex;
    MidiInput::Receiver receiver;
};

static MidiInput::Receiver throughGate(const std::shared_ptr<ReceiverGate>& gate,
                                       MidiInput::Receiver receiver) {
    gate->receiver = std::move(receiver);
    return [gate](std::span<const std::uint8_t> bytes, std::chrono::steady_clock::time_point time) {
        const std::lock_guard lock(gate->mutex);
        if (gate->receiver)
            gate->receiver(bytes, time);
    };
}

struct MidiInput::Parts {
    Parts(MidiOptions options, Receiver receiver)
        : link(std::move(options), throughGate(gate, std::move(receiver))) {}

    std::shared_ptr<ReceiverGate> gate = std::make_shared<ReceiverGate>();
    MidiLink link;
};

MidiInput::MidiInput(MidiOptions options, Receiver receiver)
    : parts_(std::make_unique<Parts>(std::move(options), std::move(receiver))) {}

MidiInput::~MidiInput() {
    const std::lock_guard lock(parts_->gate->mutex);
    parts_->gate->receiver = nullptr;
}

bool MidiInput::isOpen() const {
    return parts_->link.isOpen();
}

std::vector<std::string> MidiInput::problems() const {
    return parts_->link.problems();
}

} // namespace rabatz::ipc
