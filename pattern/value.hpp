#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace rabatz::pattern {

/// A MIDI note.
struct Note {
    int channel = 0;
    int note = 60;
    int velocity = 100;
    /// In cycles. Mini-notation leaves it out: such a note is as long as its event.
    std::optional<double> dur;

    bool operator==(const Note&) const = default;
};

/// A MIDI control change.
struct Cc {
    int channel = 0;
    int controller = 0;
    int value = 0;

    bool operator==(const Cc&) const = default;
};

using OscArg = std::variant<std::int32_t, double, std::string>;

struct Osc {
    std::string address;
    std::vector<OscArg> args;

    bool operator==(const Osc&) const = default;
};

/// Sets a control of the audio graph.
struct Control {
    std::string label;
    double value = 0;

    bool operator==(const Control&) const = default;
};

using ControlValues = std::vector<std::pair<std::string, double>>;

/// One note on a voice of a node.
struct Play {
    std::string node;
    /// A MIDI note number, which may lie between the keys.
    std::optional<double> note;
    /// "bd" or "bd:3".
    std::optional<std::string> sample;
    ControlValues controls;
    /// The gate's length as a multiple of the event's; 1 when absent.
    std::optional<double> legato;

    bool operator==(const Play&) const = default;
};

/// What an event does.
using Value = std::variant<Note, Cc, Osc, Control, Play>;

} // namespace rabatz::pattern
