#include "ipc/encode.hpp"
#include "ipc/messages/names.hpp"
#include "ipc/messages/write.hpp"

namespace rabatz::ipc {
namespace {

void writeNumber(json::Writer& out, double number, Digits digits) {
    if (digits == Digits::exact)
        out.value(number);
    else
        out.level(number);
}

void writeNodeFields(json::Writer& out, const NodeSpec& node, Digits digits) {
    out.field("id", node.id).field("type_id", node.typeId);
    writeControls(out, "controls", node.controls, digits);
    out.fieldIfSet("voices", node.voices);
}

void writePortFields(json::Writer& out, const Connection& connection) {
    out.field("from_node", connection.fromNode).field("from_port", connection.fromPort);
    out.field("to_node", connection.toNode).field("to_port", connection.toPort);
}

void writeConnectionFields(json::Writer& out, const Connection& connection, Digits digits) {
    writePortFields(out, connection);
    if (connection.gain != 1)
        writeNumber(out.key("gain"), connection.gain, digits);
}

/// Writes the fields of each kind of command.
class CommandFields {
public:
    explicit CommandFields(json::Writer& out) : out_(out) {}

    void operator()(const Ping&) { cmd("Ping"); }
    void operator()(const SetPattern& command) {
        cmd(command.fromZero ? "SetPatternFromZero" : "SetPattern").field("slot", command.slot);
        quantize(command.quantize);
        if (command.origin != 0)
            out_.field("origin", command.origin);
        out_.key("pattern").raw(*command.pattern.json);
    }
    void operator()(const Hush& command) { cmd("Hush").field("slot", command.slot); }
    void operator()(const HushAll&) { cmd("HushAll"); }
    void operator()(const SetBpm& command) { cmd("SetBpm").field("bpm", command.bpm); }
    void operator()(const SetBeatsPerCycle& command) {
        cmd("SetBeatsPerCycle").field("beats", command.beats);
    }
    void operator()(const SetClockSource& command) {
        cmd("SetClockSource").field("source", command.source == ClockSource::midi ? "midi" : "internal");
    }
    void operator()(const Batch& batch) {
        cmd("Batch");
        quantize(batch.quantize);
        members(batch.commands);
    }
    void operator()(const Query& query) {
        cmd("Query");
        writeRational(out_, "from", query.from);
        writeRational(out_, "to", query.to);
        if (query.pattern)
            out_.key("pattern").raw(*query.pattern->json);
        else
            out_.field("slot", query.slot);
    }
    void operator()(const Status&) { cmd("Status"); }
    void operator()(const Subscribe& command) {
        cmd("Subscribe").key("topics").beginList();
        for (std::size_t topic = 0; topic < topicNames.size(); ++topic)
            if (command.topics[topic])
                out_.value(topicNames[topic]);
        out_.endList();
    }

    void operator()(const LoadGraph& graph) {
        writeGraph(edit("load_graph", graph), graph.nodes, graph.connections, graph.exposedControls,
                   Digits::exact);
    }
    void operator()(const AddNode& command) {
        writeNodeFields(edit("add_node", command), command.node, Digits::exact);
    }
    void operator()(const RemoveNode& command) { edit("remove_node", command).field("id", command.id); }
    void operator()(const Connect& command) {
        writeConnectionFields(edit("connect", command), command.connection, Digits::exact);
    }
    void operator()(const Disconnect& command) {
        writePortFields(edit("disconnect", command), command.connection);
    }
    void operator()(const ExposeControl& command) {
        type("expose_control").field("label", command.exposure.label);
        out_.field("node_id", command.exposure.nodeId).field("control_name", command.exposure.controlName);
    }
    void operator()(const SetControl& command) {
        type("set_control").field("label", command.label).field("value", command.value);
    }
    void operator()(const GraphBatch& batch) {
        edit("graph_batch", batch);
        members(batch.commands);
    }

    void operator()(const DefineNode& command) {
        edit("define_node", command).field("type_id", command.typeId);
        if (command.language == DefineNode::Language::faust)
            out_.field("faust", command.source);
        else
            out_.key("graph").raw(command.source);
    }
    void operator()(const DescribeNode& command) { type("describe_node").field("type_id", command.typeId); }
    void operator()(const ListNodes&) { type("list_nodes"); }
    void operator()(const SetMasterGain& command) { type("set_master_gain").field("gain", command.gain); }
    void operator()(const SetAutomation& command) {
        type("set_automation").field("id", command.id).field("label", command.label);
        out_.field("shape", shapeNames.at(static_cast<std::size_t>(command.shape)));
        out_.field("lo", command.lo).field("hi", command.hi);
        out_.field("period_secs", command.periodSecs).field("one_shot", command.oneShot);
        if (command.shape == Shape::pulse)
            out_.field("duty", command.duty);
        if (command.shape == Shape::custom)
            out_.listField("table", command.table);
    }
    void operator()(const ClearAutomation& command) { type("clear_automation").field("id", command.id); }
    void operator()(const PlayNote& command) {
        writePlayFields(type("play"), command.play);
        out_.field("dur_secs", command.durSecs);
    }

    void operator()(const LoadSamples& command) { type("load_samples").field("dir", command.dir); }
    void operator()(const StartInput& command) { type("start_input").field("channel", command.channel); }
    void operator()(const MidiMap& command) {
        type("midi_map")
            .field("channel", command.channel)
            .field("cc", command.cc)
            .field("label", command.label);
        if (command.label)
            out_.field("lo", command.lo).field("hi", command.hi);
    }
    void operator()(const MidiNotes& command) {
        type("midi_notes").field("channel", command.channel).field("node", command.node);
    }
    void operator()(const StartRecording& command) {
        type("start_recording").field("path", command.path).field("overwrite", command.overwrite);
    }
    void operator()(const StopRecording&) { type("stop_recording"); }
    void operator()(const SaveSession& command) { type("save_session").field("path", command.path); }
    void operator()(const LoadSession& command) { type("load_session").field("path", command.path); }
    void operator()(const GetSession&) { type("get_session"); }
    void operator()(const SessionHeader& header) { type("session").field("version", header.version); }
    void operator()(const SetMeta& command) {
        type("set_meta").field("key", command.key).key("value").raw(command.json.value_or("null"));
    }
    void operator()(const GetMeta& command) { type("get_meta").field("prefix", command.prefix); }
    void operator()(const Shutdown&) { type("shutdown"); }

private:
    json::Writer& cmd(std::string_view name) { return out_.field("cmd", name); }
    json::Writer& type(std::string_view name) { return out_.field("type", name); }

    template <typename Edit>
    json::Writer& edit(std::string_view name, const Edit& command) {
        return type(name).fieldIfSet("crossfade_secs", command.crossfadeSecs);
    }

    void quantize(const std::optional<Rational>& cycles) {
        if (cycles)
            writeRational(out_, "quantize", *cycles);
    }

    template <typename Member>
    void members(const std::vector<Member>& commands) {
        out_.key("commands").beginList();
        for (const auto& command : commands) {
            out_.beginObject();
            std::visit(*this, command);
            out_.endObject();
        }
        out_.endList();
    }

    json::Writer& out_;
};

} // namespace

void writeRational(json::Writer& out, std::string_view name, Rational value) {
    out.key(name).beginList().value(value.num()).value(value.den()).endList();
}

void writeControls(json::Writer& out, std::string_view name, const ControlValues& controls, Digits digits) {
    out.key(name).beginObject();
    for (const auto& [control, value] : controls)
        writeNumber(out.key(control), value, digits);
    out.endObject();
}

void writeGraph(json::Writer& out, const std::vector<NodeSpec>& nodes,
                const std::vector<Connection>& connections, const std::vector<Exposure>& exposures,
                Digits digits) {
    out.key("nodes").beginList();
    for (const auto& node : nodes) {
        writeNodeFields(out.beginObject(), node, digits);
        out.endObject();
    }
    out.endList().key("connections").beginList();
    for (const auto& connection : connections) {
        writeConnectionFields(out.beginObject(), connection, digits);
        out.endObject();
    }
    out.endList().key("exposed_controls").beginObject();
    for (const auto& exposure : exposures)
        out.key(exposure.label).beginList().value(exposure.nodeId).value(exposure.controlName).endList();
    out.endObject();
}

void writePlayFields(json::Writer& out, const pattern::Play& play) {
    out.field("node", play.node).fieldIfSet("note", play.note).fieldIfSet("sample", play.sample);
    if (!play.controls.empty())
        writeControls(out, "controls", play.controls, Digits::exact);
    out.fieldIfSet("legato", play.legato);
}

void writeCommand(json::Writer& out, const Command& command) {
    std::visit(CommandFields(out.beginObject()), command);
    out.endObject();
}

std::string encodeCommand(const Command& command) {
    json::Writer out;
    writeCommand(out, command);
    return out.take() + '\n';
}

} // namespace rabatz::ipc
