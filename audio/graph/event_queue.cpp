#include "audio/graph/event_queue.hpp"

#include <utility>

namespace rabatz::audio {

EventQueue::~EventQueue() {
    while (first_ != nullptr)
        delete std::exchange(first_, first_->later);
}

void EventQueue::remove(EventBatch* batch) noexcept {
    (batch->earlier != nullptr ? batch->earlier->later : first_) = batch->later;
    (batch->later != nullptr ? batch->later->earlier : last_) = batch->earlier;
    link_.retire(batch);
}

void EventQueue::add(EventBatch* batch) noexcept {
    while (last_ != nullptr) {
        const auto begin = last_->events.begin();
        const auto outdated =
            std::partition_point(begin + static_cast<std::ptrdiff_t>(last_->first),
                                 begin + static_cast<std::ptrdiff_t>(last_->end),
                                 [&](const Event& event) { return event.frame < batch->replacesFrom; });
        last_->end = outdated - begin;
        if (last_->first < last_->end)
            break;
        remove(last_);
    }
    batch->end = batch->events.size();
    batch->earlier = last_;
    (last_ != nullptr ? last_->later : first_) = batch;
    last_ = batch;
}

int EventQueue::deal(Frame start, Frame end) noexcept {
    int late = 0;
    for (EventBatch* batch = first_; batch != nullptr; batch = batch->later) {
        for (std::size_t index = batch->first; index < batch->end; ++index) {
            Event& event = batch->events[index];
            if (event.frame > end)
                return late;
            Instance& instance = *event.action->instance;
            const bool isOnset = event.kind == Event::Kind::noteOn;
            if (event.frame == end) {
                instance.nextOnset = isOnset ? end : instance.nextOnset;
                continue;
            }
            batch->first = index + 1;
            late += event.frame < start ? 1 : 0;
            if (isOnset && event.frame < start - mostLateness_)
                continue;
            const bool isFirst = std::exchange(instance.eventsFrom, start) != start;
            (isFirst ? instance.firstEvent : instance.lastEvent->next) = &event;
            instance.lastEvent = &event;
        }
    }
    return late;
}

void EventQueue::retireSpent() noexcept {
    while (first_ != nullptr && first_->first == first_->end)
        remove(first_);
}

} // namespace rabatz::audio
