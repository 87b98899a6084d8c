#include "ipc/messages/read.hpp"
#include "text/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_set>

namespace rabatz::ipc {
namespace {

NodeSpec readNodeSpec(const Fields& fields) {
    NodeSpec node{fields["id"].name(), fields["type_id"].name(), readControls(fields), std::nullopt};
    if (const auto voices = fields.optional("voices"))
        node.voices = static_cast<int>(voices->integer(1, maxVoices));
    return node;
}

Connection readPorts(const Fields& fields) {
    return {fields["from_node"].name(), fields["from_port"].name(), fields["to_node"].name(),
            fields["to_port"].name()};
}

Connection readConnection(const Fields& fields) {
    auto connection = readPorts(fields);
    if (const auto gain = fields.optional("gain"))
        connection.gain = gain->number();
    return connection;
}

Exposure readExposedPair(json::Value member) {
    if (member.kind() != json::Value::Kind::list || member.size() != 2)
        member.expected("[node, control]");
    return {std::string(member.key()), member.begin().name(), (++member.begin()).name()};
}

Command readLoadGraph(const Fields& fields) {
    auto& reading = fields.reading();
    LoadGraph graph;
    const auto nodes = fields["nodes"].list();
    if (nodes.size() > maxNodes)
        nodes.fail(fmt::format("{} nodes are more than the limit of {}", nodes.size(), maxNodes));
    std::unordered_set<std::string_view> ids;
    for (const auto entry : nodes) {
        const Fields node(entry, "", "id type_id controls voices", reading);
        graph.nodes.push_back(readNodeSpec(node));
        if (!ids.insert(node["id"].string()).second)
            node["id"].fail("duplicate node id: " + text::excerpt(graph.nodes.back().id));
    }
    if (const auto connections = fields.optional("connections"))
        for (const auto entry : connections->list())
            graph.connections.push_back(
                readConnection(Fields(entry, "", "from_node from_port to_node to_port gain", reading)));
    if (const auto exposed = fields.optional("exposed_controls"))
        for (const auto member : namedMembers(*exposed, reading))
            graph.exposedControls.push_back(readExposedPair(member));
    graph.crossfadeSecs = readCrossfade(fields);
    return graph;
}

Command readGraphBatch(const Fields& fields) {
    static constexpr std::array<std::string_view, 6> allowed{"add_node",   "remove_node",    "connect",
                                                             "disconnect", "expose_control", "set_control"};
    GraphBatch batch;
    const auto keepLongestFade = [&batch](const auto& edit) {
        if constexpr (requires { edit.crossfadeSecs; })
            batch.crossfadeSecs = std::max(batch.crossfadeSecs, edit.crossfadeSecs);
    };
    for (const auto member : fields["commands"].list()) {
        batch.commands.push_back(narrowCommand<GraphEdit>(
            readBatchMember(member, "graph_batch", "type", allowed, fields.reading())));
        std::visit(keepLongestFade, batch.commands.back());
    }
    if (const auto own = readCrossfade(fields))
        batch.crossfadeSecs = own;
    return batch;
}

Command readExposeControl(const Fields& fields) {
    return ExposeControl{{fields["label"].name(), fields["node_id"].name(), fields["control_name"].name()}};
}

constexpr std::array<CommandReader, 8> graphCommands{{
    {"set_control", "label value",
     [](const Fields& fields) -> Command {
         return SetControl{fields["label"].name(), fields["value"].number()};
     }},
    {"load_graph", "nodes connections exposed_controls crossfade_secs", readLoadGraph},
    {"add_node", "id type_id controls voices crossfade_secs",
     [](const Fields& fields) -> Command {
         return AddNode{readNodeSpec(fields), readCrossfade(fields)};
     }},
    {"remove_node", "id crossfade_secs",
     [](const Fields& fields) -> Command {
         return RemoveNode{fields["id"].name(), readCrossfade(fields)};
     }},
    {"connect", "from_node from_port to_node to_port gain crossfade_secs",
     [](const Fields& fields) -> Command {
         return Connect{readConnection(fields), readCrossfade(fields)};
     }},
    {"disconnect", "from_node from_port to_node to_port crossfade_secs",
     [](const Fields& fields) -> Command {
         return Disconnect{readPorts(fields), readCrossfade(fields)};
     }},
    {"expose_control", "label node_id control_name", readExposeControl},
    {"graph_batch", "commands crossfade_secs", readGraphBatch},
}};

} // namespace

std::optional<double> readCrossfade(const Fields& fields) {
    const auto seconds = fields.optional("crossfade_secs");
    return seconds ? std::optional(seconds->number(0, maxCrossfadeSecs)) : std::nullopt;
}

std::span<const CommandReader> graphCommandReaders() {
    return graphCommands;
}

} // namespace rabatz::ipc
