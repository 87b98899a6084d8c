#pragma once

#include "audio/graph/instance.hpp"
#include "audio/graph/retirable.hpp"

#include <limits>

namespace rabatz::audio {

/// What an event does, with every name resolved. All the events of one pattern value share it.
struct Action {
    InstancePtr instance;
    ControlValue setting;
    Note note;
};

struct Event {
    enum class Kind : std::uint8_t { control, noteOn, noteOff, hush };

    Frame frame = 0;
    Kind kind = Kind::control;
    NoteOwner owner = 0;
    NoteId note = 0;
    std::shared_ptr<const Action> action;
    /// Audio thread: the next event for the same instance.
    Event* next = nullptr;
};

/// Events in the order in which they act.
struct EventBatch : Retirable {
    static constexpr Frame never = std::numeric_limits<Frame>::max();

    /// The events of earlier batches are taken back from this frame on.
    Frame replacesFrom = never;
    std::vector<Event> events;

    // Audio thread: the events still to come, and the batch's neighbours in the queue.
    std::size_t first = 0;
    std::size_t end = 0;
    EventBatch* earlier = nullptr;
    EventBatch* later = nullptr;
};

} // namespace rabatz::audio
