#pragma once

#include "ipc/limits.hpp"
#include "pattern/pattern.hpp"

#include <bitset>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

/// The protocol's requests. A parsed one has passed every check that needs no knowledge of the session:
/// its numbers are in range and fit a float, and its names are UTF-8, not empty, and free of zero bytes.
namespace rabatz::ipc {

using pattern::ControlValues;
using pattern::Rational;

/// Cheap to copy.
struct CompiledPattern {
    std::shared_ptr<const pattern::Pattern> compiled;
    /// The tree as one line of JSON, for saving.
    std::shared_ptr<const std::string> json;
};

// Messages tagged "cmd".

/// Also SetPatternFromZero.
struct SetPattern {
    std::string slot;
    CompiledPattern pattern;
    bool fromZero = false;
    /// Above 0.
    std::optional<Rational> quantize;
    /// The engine's cycle that is the pattern's cycle 0. Always 0 with `fromZero`.
    std::int64_t origin = 0;
};

struct Hush {
    std::string slot;
};

struct HushAll {};

struct SetBpm {
    double bpm = 120;
};

struct SetBeatsPerCycle {
    double beats = 4;
};

enum class ClockSource : std::uint8_t { internal, midi };

struct SetClockSource {
    ClockSource source = ClockSource::internal;
};

/// Of either family.
struct Ping {};

using BatchItem = std::variant<SetPattern, Hush, HushAll, SetBpm, SetBeatsPerCycle, SetClockSource, Ping>;

struct Batch {
    std::vector<BatchItem> commands;
    std::optional<Rational> quantize;
};

struct Query {
    /// Without a pattern, the question is about `slot`.
    std::optional<CompiledPattern> pattern;
    std::string slot;
    /// from <= to.
    Rational from;
    Rational to;
};

struct Status {};

enum class Topic : std::uint8_t { log, events, meters };
/// Indexed by Topic.
using Topics = std::bitset<3>;

/// Replaces the connection's topics; none ends the subscription.
struct Subscribe {
    Topics topics;
};

// Messages tagged "type": the graph.

struct NodeSpec {
    std::string id;
    std::string typeId;
    /// Each name once.
    ControlValues controls;
    std::optional<int> voices;
};

struct Connection {
    std::string fromNode;
    std::string fromPort;
    std::string toNode;
    std::string toPort;
    double gain = 1;
};

struct Exposure {
    std::string label;
    std::string nodeId;
    std::string controlName;
};

struct LoadGraph {
    /// Each id once.
    std::vector<NodeSpec> nodes;
    std::vector<Connection> connections;
    std::vector<Exposure> exposedControls;
    std::optional<double> crossfadeSecs;
};

struct AddNode {
    NodeSpec node;
    std::optional<double> crossfadeSecs;
};

struct RemoveNode {
    std::string id;
    std::optional<double> crossfadeSecs;
};

struct Connect {
    Connection connection;
    std::optional<double> crossfadeSecs;
};

struct Disconnect {
    /// Its gain means nothing.
    Connection connection;
    std::optional<double> crossfadeSecs;
};

struct ExposeControl {
    Exposure exposure;
};

struct SetControl {
    std::string label;
    double value = 0;
};

using GraphEdit = std::variant<AddNode, RemoveNode, Connect, Disconnect, ExposeControl, SetControl>;

struct GraphBatch {
    std::vector<GraphEdit> commands;
    /// The batch's own, or else the longest that one of its commands gives.
    std::optional<double> crossfadeSecs;
};

// Messages tagged "type": types, controls and sound.

struct DefineNode {
    enum class Language : std::uint8_t { faust, graph };

    std::string typeId;
    Language language = Language::faust;
    /// FAUST text, or a gen-dsp graph as the text of a JSON object.
    std::string source;
    std::optional<double> crossfadeSecs;
};

struct DescribeNode {
    std::string typeId;
};

struct ListNodes {};

struct SetMasterGain {
    /// Already clamped to [0, 1].
    double gain = 1;
};

enum class Shape : std::uint8_t { sine, tri, ramp, rampDown, square, exp, pulse, custom };

struct SetAutomation {
    std::string id;
    std::string label;
    Shape shape = Shape::sine;
    bool oneShot = false;
    double lo = 0;
    double hi = 1;
    /// Above 0, but it may be shorter than a frame.
    double periodSecs = 1;
    /// For Shape::pulse, in [0, 1].
    double duty = 0.5;
    /// For Shape::custom, and then not empty.
    std::vector<double> table;
};

struct ClearAutomation {
    std::string id;
};

struct PlayNote {
    pattern::Play play;
    double durSecs = 0.5;
};

// Messages tagged "type": the world outside. In a path, a leading "~/" has been expanded.

struct LoadSamples {
    std::string dir;
};

struct StartInput {
    int channel = 0;
};

struct MidiMap {
    int channel = 0;
    int cc = 0;
    /// None removes the mapping.
    std::optional<std::string> label;
    double lo = 0;
    double hi = 1;
};

struct MidiNotes {
    int channel = 0;
    /// None removes the mapping.
    std::optional<std::string> node;
};

struct StartRecording {
    std::string path;
    bool overwrite = false;
};

struct StopRecording {};

struct SaveSession {
    std::string path;
};

struct LoadSession {
    std::string path;
};

struct GetSession {};

/// The first line of a saved session. A version that is too new has been refused.
struct SessionHeader {
    int version = sessionVersion;
};

struct SetMeta {
    std::string key;
    /// One line of JSON. None removes the key.
    std::optional<std::string> json;
};

struct GetMeta {
    std::string prefix;
};

struct Shutdown {};

using Command = std::variant<Ping, SetPattern, Hush, HushAll, SetBpm, SetBeatsPerCycle, SetClockSource, Batch,
                             Query, Status, Subscribe, LoadGraph, AddNode, RemoveNode, Connect, Disconnect,
                             ExposeControl, SetControl, GraphBatch, DefineNode, DescribeNode, ListNodes,
                             SetMasterGain, SetAutomation, ClearAutomation, PlayNote, LoadSamples, StartInput,
                             MidiMap, MidiNotes, StartRecording, StopRecording, SaveSession, LoadSession,
                             GetSession, SessionHeader, SetMeta, GetMeta, Shutdown>;

/// Which tag a request had, which decides the form of its reply. One with neither counts as `type`.
enum class Family : std::uint8_t { cmd, type };

struct Request {
    Command command;
    /// Found while parsing. They belong in the reply.
    std::vector<std::string> warnings;
    Family family = Family::type;
};

} // namespace rabatz::ipc
