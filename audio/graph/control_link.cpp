#include "audio/graph/control_link.hpp"

#include <readerwriterqueue/readerwriterqueue.h>

#include <utility>

namespace rabatz::audio {

struct ControlLink::Rings {
    moodycamel::ReaderWriterQueue<Parcel*> forward{1024};
    moodycamel::ReaderWriterQueue<Retirable*> back{4096};
};

ControlLink::ControlLink() : rings_(std::make_unique<Rings>()) {}

ControlLink::~ControlLink() {
    collect();
    for (Parcel* parcel = nullptr; rings_->forward.try_dequeue(parcel);)
        delete parcel;
    while (waiting_ != nullptr)
        delete std::exchange(waiting_, waiting_->nextRetired);
}

bool ControlLink::trySend(Frame frame, std::unique_ptr<Change>& change, std::unique_ptr<EventBatch>& events) {
    if (staged_ == nullptr) {
        auto parcel = std::make_unique<Parcel>();
        if (!rings_->forward.enqueue(parcel.get()))
            throw std::bad_alloc();
        staged_ = parcel.release();
    }
    staged_->change.swap(change);
    staged_->events.swap(events);
    for (std::uint64_t word = word_.load(); static_cast<Frame>(word >> countBits) <= frame;)
        if (word_.compare_exchange_weak(word, (word & ~countMask) | ((word + 1) & countMask))) {
            staged_ = nullptr;
            return true;
        }
    staged_->change.swap(change);
    staged_->events.swap(events);
    return false;
}

void ControlLink::collect() {
    for (Retirable* object = nullptr; rings_->back.try_dequeue(object);)
        delete object;
}

std::size_t ControlLink::backlog() const {
    return rings_->forward.size_approx();
}

void ControlLink::close(Frame end) noexcept {
    sent_ = word_.fetch_add(static_cast<std::uint64_t>(end - std::exchange(closed_, end)) << countBits) &
            countMask;
    for (Retirable* object = std::exchange(waiting_, nullptr); object != nullptr;)
        retire(std::exchange(object, object->nextRetired));
}

ControlLink::Parcel* ControlLink::take() noexcept {
    Parcel* parcel = nullptr;
    if (taken_ != sent_ && rings_->forward.try_dequeue(parcel))
        taken_ = (taken_ + 1) & countMask;
    return parcel;
}

void ControlLink::retire(Retirable* object) noexcept {
    if (!rings_->back.try_enqueue(object))
        object->nextRetired = std::exchange(waiting_, object);
}

} // namespace rabatz::audio
