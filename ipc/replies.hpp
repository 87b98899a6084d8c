#pragma once

#include "audio/node_type.hpp"
#include "ipc/commands.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace rabatz::ipc {

struct Ok {
    /// Only replies to "cmd" messages carry it.
    std::string msg;
};

struct Error {
    std::string msg;
};

struct Pong {};

struct NodeTypes {
    std::vector<std::string> types;
};

struct NodeInfo {
    std::string typeId;
    /// Its ports, controls, back end, lanes and reason are sent.
    audio::NodeInfo info;
};

struct Events {
    /// Holds the events' values.
    std::shared_ptr<const pattern::Pattern> pattern;
    std::vector<pattern::Event> events;
};

struct State {
    struct Slot {
        std::string name;
        bool playing = false;
    };
    struct Transport {
        double bpm = 120;
        double meter = 4;
        double master = 1;
        double cycle = 0;
    };
    struct Audio {
        std::string backend;
        int sampleRate = 0;
        int blockSize = 0;
        int channels = 0;
        std::int64_t frame = 0;
        double load = 0;
        std::int64_t xruns = 0;
        std::int64_t lateEvents = 0;
        std::vector<float> peak;
    };

    std::vector<NodeSpec> nodes;
    std::vector<Connection> connections;
    std::vector<Exposure> exposedControls;
    /// By label.
    ControlValues controlValues;
    std::vector<Slot> slots;
    std::vector<std::string> automations;
    std::optional<std::string> recording;
    Transport transport;
    Audio audio;
    std::vector<std::string> problems;
};

struct Session {
    /// The SessionHeader comes first.
    std::vector<Command> messages;
};

struct Meta {
    /// Keys, each with the JSON that SetMeta carried.
    std::vector<std::pair<std::string, std::string>> values;
};

struct Reply {
    std::variant<Ok, Error, Pong, NodeTypes, NodeInfo, Events, State, Session, Meta> body;
    std::vector<std::string> warnings = {};
};

struct LogNotice {
    std::string level;
    std::string text;
};

struct EventNotice {
    std::string slot;
    std::int64_t frame = 0;
    Rational begin;
    Rational end;
    pattern::Value value;
};

struct MetersNotice {
    std::int64_t frame = 0;
    std::vector<float> peak;
    double load = 0;
};

struct DroppedNotice {
    std::uint64_t count = 0;
};

using Notice = std::variant<LogNotice, EventNotice, MetersNotice, DroppedNotice>;

} // namespace rabatz::ipc
