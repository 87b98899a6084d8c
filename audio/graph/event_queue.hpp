#pragma once

#include "audio/graph/control_link.hpp"

namespace rabatz::audio {

/// The batches that the audio thread holds. They link to each other, so the queue is never full.
/// Audio thread.
class EventQueue {
public:
    EventQueue(ControlLink& link, int sampleRate) : link_(link), mostLateness_(sampleRate / 50) {}
    ~EventQueue();
    EventQueue(const EventQueue&) = delete;
    EventQueue& operator=(const EventQueue&) = delete;

    void add(EventBatch* batch) noexcept;
    /// Links each event before `end` to its instance, and marks the instances with a note on `end`.
    /// Returns how many were late. A note that is very late is dropped, so a stall ends in no burst.
    int deal(Frame start, Frame end) noexcept;
    /// Call it once the dealt events have been used.
    void retireSpent() noexcept;

private:
    void remove(EventBatch* batch) noexcept;

    ControlLink& link_;
    Frame mostLateness_;
    EventBatch* first_ = nullptr;
    EventBatch* last_ = nullptr;
};

} // namespace rabatz::audio
