#pragma once

#include "audio/node.hpp"
#include "pattern/rational.hpp"
#include "pattern/value.hpp"

#include <memory>
#include <optional>
#include <string_view>

namespace rabatz::engine {

using ValuePtr = std::shared_ptr<const pattern::Value>;

/// The owner of notes that come from no slot.
constexpr audio::NoteOwner playedDirectly = 0;

/// Something that happens on a frame. It still speaks of nodes and labels by name.
struct Cue {
    enum class Kind : std::uint8_t { onset, noteOff, hush, clockStart, clockPulse };

    Kind kind = Kind::onset;
    audio::NoteOwner owner = playedDirectly;
    audio::Frame frame = 0;
    /// For an onset and its note-off.
    ValuePtr value = {};
    audio::NoteId note = 0;
    audio::Frame onset = 0;
    float level = 1;
    /// The span of an event that a pattern gave. Other cues have an empty one.
    pattern::Rational begin = {};
    pattern::Rational end = {};
};

/// What a value writes straight into the graph.
struct ControlWrite {
    /// Empty for the master gain.
    std::string_view label;
    double value = 0;
};

/// Understands a Control, and the OSC messages `/audio/set` and `/audio/gain`.
std::optional<ControlWrite> controlWriteOf(const pattern::Value& value);

} // namespace rabatz::engine
