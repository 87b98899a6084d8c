#include "ipc/midi/midi_output.hpp"

#include "ipc/midi/midi_link.hpp"
#include "ipc/midi/midi_outbox.hpp"

#include <algorithm>
#include <pthread.h>

namespace rabatz::ipc {

/// Moves messages from the outbox to the port, on a thread of its own.
class MidiCourier {
public:
    using Clock = std::chrono::steady_clock;

    explicit MidiCourier(std::function<std::shared_ptr<MidiClient>()> source) : source_(std::move(source)) {}

    void post(const MidiMessage& message) {
        const std::lock_guard lock(mutex_);
        outbox_.push(message, Clock::now());
    }

    void run(host::Worker::Control& control) {
        using namespace std::chrono_literals;
        // A message is due as it is posted, so it must not wait behind a compiler. This may be refused.
        const sched_param priority{1};
        pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);
        while (control.rest(deliver() ? 50ms : 2ms)) {
        }
        const auto deadline = Clock::now() + 300ms;
        const auto pause = [&] {
            std::this_thread::sleep_for(2ms);
            return Clock::now() < deadline;
        };
        while (!deliver() && pause()) {
        }
        // A JACK port that closes in the period of its last messages takes them with it.
        if (const auto client = source_(); client && client->jack() != nullptr) {
            const std::uint64_t heardBy = client->jack()->cycles() + 4;
            while (client->jack()->cycles() < heardBy && pause()) {
            }
        }
    }

private:
    /// Well within RtMidi's ring, which holds 2,340.
    static constexpr int mostUnread = 1000;

    /// Returns false when messages wait for a JACK server to catch up.
    bool deliver() {
        const auto client = source_();
        if (!client)
            return true;
        const host::JackServer* jack = client->jack();
        if (jack != nullptr)
            follow(*jack);
        while (jack == nullptr ||
               (unread_ < mostUnread && Clock::now() - lastCycleTime_ < MidiOutbox::longestWait)) {
            std::unique_lock lock(mutex_);
            const auto message = outbox_.pop(Clock::now());
            lock.unlock();
            if (!message)
                return true;
            client->send(message->bytes());
            unread_ = std::min(unread_ + 1, mostUnread);
        }
        const std::lock_guard lock(mutex_);
        return outbox_.empty();
    }

    void follow(const host::JackServer& jack) {
        const std::uint64_t cycle = jack.cycles();
        if (cycle != lastCycle_)
            lastCycleTime_ = Clock::now();
        lastCycle_ = cycle;
        // Clients run in any order, so only the second period from now is sure to have emptied the ring.
        if (cycle - countedSince_ >= 2) {
            countedSince_ = cycle;
            unread_ = 0;
        }
    }

    std::function<std::shared_ptr<MidiClient>()> source_;
    std::mutex mutex_;
    MidiOutbox outbox_;
    std::uint64_t lastCycle_ = 0;
    Clock::time_point lastCycleTime_ = Clock::now();
    std::uint64_t countedSince_ = 0;
    int unread_ = 0;
};

struct MidiOutput::Parts {
    explicit Parts(MidiOptions options)
        : link(std::move(options), nullptr), courier(std::make_shared<MidiCourier>(link.clientSource())),
          thread("rabatz-midi-out", [own = courier](host::Worker::Control& control) { own->run(control); }) {}

    MidiLink link;
    std::shared_ptr<MidiCourier> courier;
    host::Worker thread;
};

MidiOutput::MidiOutput(MidiOptions options) : parts_(std::make_unique<Parts>(std::move(options))) {}

MidiOutput::~MidiOutput() {
    parts_->thread.stop(std::chrono::milliseconds(400));
}

void MidiOutput::send(std::span<const std::uint8_t> bytes) {
    MidiMessage message;
    if (bytes.empty() || bytes.size() > message.data.size())
        return;
    std::copy(bytes.begin(), bytes.end(), message.data.begin());
    message.size = bytes.size();
    parts_->courier->post(message);
    parts_->thread.wake();
}

bool MidiOutput::isOpen() const {
    return parts_->link.isOpen();
}

std::vector<std::string> MidiOutput::problems() const {
    return parts_->link.problems();
}

} // namespace rabatz::ipc
