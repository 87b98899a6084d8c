#include "audio/node_type.hpp"
#include "ipc/json/writer.hpp"
#include "ipc/messages/names.hpp"
#include "ipc/messages/read.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>

namespace rabatz::ipc {
namespace {

std::string readPathField(const Fields& fields, std::string_view name) {
    auto path = fields[name].name();
    if (path.size() >= PATH_MAX)
        fields[name].fail(fmt::format("the path is longer than the limit of {} bytes", PATH_MAX - 1));
    if (const char* home = std::getenv("HOME"); home != nullptr && *home != '\0' && path.starts_with("~/"))
        return home + path.substr(1);
    const auto* folder = fields.reading().scoreFolder;
    return folder != nullptr ? (*folder / path).string() : path;
}

Command readDefineNode(const Fields& fields) {
    DefineNode command;
    command.typeId = fields["type_id"].name();
    const auto faust = fields.optional("faust");
    const auto graph = fields.optional("graph");
    if (faust.has_value() == graph.has_value())
        fields.object().fail("define_node takes either faust (source text) or graph (an object)");
    command.language = faust ? DefineNode::Language::faust : DefineNode::Language::graph;
    command.source = faust ? faust->text() : json::Writer().value(graph->object()).take();
    command.crossfadeSecs = readCrossfade(fields);
    return command;
}

Command readSetMasterGain(const Fields& fields) {
    const double given = fields["gain"].number();
    const double gain = std::clamp(given, 0.0, 1.0);
    if (gain != given)
        fields.reading().warn(fields["gain"], fmt::format("{} is clamped to {}", given, gain));
    return SetMasterGain{gain};
}

Command readSetAutomation(const Fields& fields) {
    SetAutomation command;
    command.id = fields["id"].name();
    command.label = fields["label"].name();
    command.shape = static_cast<Shape>(readChoice(fields["shape"], "shape", shapeNames));
    command.lo = fields["lo"].number();
    command.hi = fields["hi"].number();
    command.periodSecs = fields["period_secs"].positive(maxSeconds);
    if (const auto oneShot = fields.optional("one_shot"))
        command.oneShot = oneShot->boolean();

    if (const auto duty = fields.optional("duty")) {
        if (command.shape == Shape::pulse)
            command.duty = duty->number(0, 1);
        else
            fields.reading().warn(*duty, "ignored; only the shape pulse has one");
    }
    if (command.shape == Shape::custom) {
        for (const auto step : fields["table"].list())
            command.table.push_back(step.number());
        if (command.table.empty())
            fields["table"].fail("must hold at least one number");
    } else if (const auto table = fields.optional("table")) {
        fields.reading().warn(*table, "ignored; only the shape custom has one");
    }
    return command;
}

Command readPlayNote(const Fields& fields) {
    PlayNote command{readPlay(fields)};
    if (const auto duration = fields.optional("dur_secs"))
        command.durSecs = duration->positive(maxSeconds);
    return command;
}

Command readStartInput(const Fields& fields) {
    const auto channel = fields.optional("channel");
    return StartInput{channel ? static_cast<int>(channel->integer(0, audio::maxChannels - 1)) : 0};
}

Command readMidiMap(const Fields& fields) {
    MidiMap command;
    command.channel = readMidiChannel(fields["channel"]);
    command.cc = readMidiByte(fields["cc"]);
    if (!fields["label"].isNull()) {
        command.label = fields["label"].name();
        command.lo = fields["lo"].number();
        command.hi = fields["hi"].number();
    }
    return command;
}

Command readMidiNotes(const Fields& fields) {
    MidiNotes command;
    command.channel = readMidiChannel(fields["channel"]);
    if (!fields["node"].isNull())
        command.node = fields["node"].name();
    return command;
}

Command readStartRecording(const Fields& fields) {
    const auto overwrite = fields.optional("overwrite");
    return StartRecording{readPathField(fields, "path"), overwrite && overwrite->boolean()};
}

Command readSessionHeader(const Fields& fields) {
    const auto version = fields["version"].integer(1);
    if (version > sessionVersion)
        fields["version"].fail(fmt::format("this session has format version {}, and this engine reads up to "
                                           "version {}; use a newer engine",
                                           version, sessionVersion));
    return SessionHeader{static_cast<int>(version)};
}

Command readSetMeta(const Fields& fields) {
    SetMeta command{fields["key"].name(), std::nullopt};
    if (!fields["value"].isNull())
        command.json = json::Writer().value(fields["value"]).take();
    return command;
}

Command readGetMeta(const Fields& fields) {
    const auto prefix = fields.optional("prefix");
    return GetMeta{prefix ? prefix->text() : ""};
}

constexpr std::array<CommandReader, 21> engineCommands{{
    {"ping", "", [](const Fields&) -> Command { return Ping{}; }},
    {"play", "node note sample controls legato dur_secs", readPlayNote},
    {"set_master_gain", "gain", readSetMasterGain},
    {"set_automation", "id label shape lo hi period_secs one_shot duty table", readSetAutomation},
    {"clear_automation", "id",
     [](const Fields& fields) -> Command { return ClearAutomation{fields["id"].name()}; }},
    {"define_node", "type_id faust graph crossfade_secs", readDefineNode},
    {"describe_node", "type_id",
     [](const Fields& fields) -> Command { return DescribeNode{fields["type_id"].name()}; }},
    {"list_nodes", "reply_port", [](const Fields&) -> Command { return ListNodes{}; }},
    {"load_samples", "dir",
     [](const Fields& fields) -> Command { return LoadSamples{readPathField(fields, "dir")}; }},
    {"start_input", "channel", readStartInput},
    {"midi_map", "channel cc label lo hi", readMidiMap},
    {"midi_notes", "channel node", readMidiNotes},
    {"start_recording", "path overwrite", readStartRecording},
    {"stop_recording", "path", [](const Fields&) -> Command { return StopRecording{}; }},
    {"save_session", "path",
     [](const Fields& fields) -> Command { return SaveSession{readPathField(fields, "path")}; }},
    {"load_session", "path",
     [](const Fields& fields) -> Command { return LoadSession{readPathField(fields, "path")}; }},
    {"get_session", "", [](const Fields&) -> Command { return GetSession{}; }},
    {"session", "version", readSessionHeader},
    {"set_meta", "key value", readSetMeta},
    {"get_meta", "prefix", readGetMeta},
    {"shutdown", "", [](const Fields&) -> Command { return Shutdown{}; }},
}};

} // namespace

std::span<const CommandReader> engineCommandReaders() {
    return engineCommands;
}

} // namespace rabatz::ipc
