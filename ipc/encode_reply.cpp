#include "ipc/encode.hpp"
#include "ipc/messages/write.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace rabatz::ipc {
namespace {

constexpr std::size_t longestReplyText = 1800;
constexpr std::size_t mostReplyWarnings = 32;
/// Every event repeats its value, so a small pattern with a long label could ask for gigabytes.
constexpr std::size_t maxEventsBytes = std::size_t{64} << 20;

std::string cutShort(const std::string& text) {
    if (text.size() <= longestReplyText)
        return text;
    auto end = longestReplyText;
    while (end > 0 && (text[end] & 0xC0) == 0x80)
        --end;
    return text.substr(0, end) + "...";
}

/// The fields "begin", "end" and "value".
void writeEventFields(json::Writer& out, Rational begin, Rational end, const pattern::Value& value) {
    writeRational(out, "begin", begin);
    writeRational(out, "end", end);
    out.key("value").beginObject();
    if (const auto* note = std::get_if<pattern::Note>(&value)) {
        out.field("type", "Note").field("channel", note->channel).field("note", note->note);
        out.field("velocity", note->velocity);
        const auto length = static_cast<double>(pattern::Wide{end.num()} * begin.den() -
                                                pattern::Wide{begin.num()} * end.den()) /
                            static_cast<double>(pattern::Wide{end.den()} * begin.den());
        out.field("dur", note->dur.value_or(length));
    } else if (const auto* change = std::get_if<pattern::Cc>(&value)) {
        out.field("type", "Cc").field("channel", change->channel).field("controller", change->controller);
        out.field("value", change->value);
    } else if (const auto* message = std::get_if<pattern::Osc>(&value)) {
        static constexpr std::array<std::string_view, 3> kinds{"Int", "Float", "Str"};
        out.field("type", "Osc").field("address", message->address).key("args").beginList();
        for (const auto& argument : message->args) {
            out.beginObject().key(kinds.at(argument.index()));
            std::visit([&out](const auto& content) { out.value(content).endObject(); }, argument);
        }
        out.endList();
    } else if (const auto* control = std::get_if<pattern::Control>(&value)) {
        out.field("type", "Control").field("label", control->label).field("value", control->value);
    } else {
        writePlayFields(out.field("type", "Play"), std::get<pattern::Play>(value));
    }
    out.endObject();
}

void writePeaks(json::Writer& out, const std::vector<float>& peaks) {
    out.key("peak").beginList();
    for (const float peak : peaks)
        out.level(peak);
    out.endList();
}

/// Writes the fields of each kind of reply.
class ReplyFields {
public:
    ReplyFields(json::Writer& out, Family family) : out_(out), family_(family) {}

    void operator()(const Ok& ok) {
        tags("ok", "Ok");
        if (family_ == Family::cmd)
            out_.field("msg", cutShort(ok.msg));
    }

    void operator()(const Error& error) {
        const auto text = cutShort(error.msg);
        if (family_ == Family::type)
            out_.field("type", "error").field("message", text);
        out_.field("status", "Error").field("msg", text);
    }

    void operator()(const Pong&) { tags("pong", "Pong"); }
    void operator()(const NodeTypes& list) { tags("node_types", "NodeTypes").listField("types", list.types); }

    void operator()(const NodeInfo& node) {
        const auto& info = node.info;
        tags("node_info", "NodeInfo").field("type_id", node.typeId);
        out_.field("inputs", info.inputs).field("outputs", info.outputs).key("controls").beginList();
        for (const auto& control : info.controls) {
            out_.beginObject().field("name", control.name).key("default").level(control.initial);
            out_.key("min").level(control.min).key("max").level(control.max);
            out_.field("unit", control.unit).endObject();
        }
        out_.endList().field("backend", info.backend).field("lanes", info.lanes);
        out_.field("reason", info.backendReason);
    }

    void operator()(const Events& answer) {
        tags("events", "Events").key("events").beginList();
        for (const auto& event : answer.events) {
            writeEventFields(out_.beginObject(), event.begin, event.end,
                             answer.pattern->values().at(event.value));
            out_.endObject();
            if (out_.size() > maxEventsBytes) {
                out_ = {};
                out_.beginObject();
                return (*this)(Error{fmt::format("the events take more than the limit of {} MiB; ask for a "
                                                 "shorter span",
                                                 maxEventsBytes >> 20)});
            }
        }
        out_.endList();
    }

    void operator()(const State& state) {
        writeGraph(tags("state", "State"), state.nodes, state.connections, state.exposedControls,
                   Digits::asFloat);
        writeControls(out_, "control_values", state.controlValues, Digits::asFloat);
        out_.key("slots").beginList();
        for (const auto& slot : state.slots)
            out_.beginObject().field("name", slot.name).field("playing", slot.playing).endObject();
        out_.endList().listField("automations", state.automations).field("recording", state.recording);

        const auto& transport = state.transport;
        out_.key("transport").beginObject().field("bpm", transport.bpm).field("meter", transport.meter);
        out_.key("master").level(transport.master).field("cycle", transport.cycle).endObject();

        const auto& audio = state.audio;
        out_.key("audio")
            .beginObject()
            .field("backend", audio.backend)
            .field("sample_rate", audio.sampleRate);
        out_.field("block_size", audio.blockSize)
            .field("channels", audio.channels)
            .field("frame", audio.frame);
        out_.key("load").level(audio.load).field("xruns", audio.xruns).field("late_events", audio.lateEvents);
        writePeaks(out_, audio.peak);
        out_.endObject().key("problems").beginList();
        for (const auto& problem : state.problems)
            out_.value(cutShort(problem));
        out_.endList();
    }

    void operator()(const Session& session) {
        tags("session", "Session").key("messages").beginList();
        for (const auto& message : session.messages)
            writeCommand(out_, message);
        out_.endList();
    }

    void operator()(const Meta& meta) {
        tags("meta", "Meta").key("values").beginObject();
        for (const auto& [key, json] : meta.values)
            out_.key(key).raw(json);
        out_.endObject();
    }

private:
    json::Writer& tags(std::string_view type, std::string_view status) {
        if (family_ == Family::type)
            out_.field("type", type);
        return out_.field("status", status);
    }

    json::Writer& out_;
    Family family_;
};

} // namespace

std::string encodeReply(const Reply& reply, Family family) {
    json::Writer out;
    std::visit(ReplyFields(out.beginObject(), family), reply.body);
    if (!reply.warnings.empty()) {
        const auto shown = std::min(reply.warnings.size(), mostReplyWarnings);
        out.key("warnings").beginList();
        for (std::size_t i = 0; i < shown; ++i)
            out.value(cutShort(reply.warnings[i]));
        if (shown < reply.warnings.size())
            out.value(fmt::format("and {} more warnings", reply.warnings.size() - shown));
        out.endList();
    }
    return out.finishLine();
}

std::string encodeNotice(const Notice& notice) {
    json::Writer out;
    out.beginObject().key("notice");
    if (const auto* log = std::get_if<LogNotice>(&notice)) {
        out.value("log").field("level", log->level).field("text", cutShort(log->text));
    } else if (const auto* event = std::get_if<EventNotice>(&notice)) {
        out.value("event").field("slot", event->slot).field("frame", event->frame);
        writeEventFields(out, event->begin, event->end, event->value);
    } else if (const auto* meters = std::get_if<MetersNotice>(&notice)) {
        writePeaks(out.value("meters").field("frame", meters->frame), meters->peak);
        out.key("load").level(meters->load);
    } else {
        out.value("dropped").field("count", std::get<DroppedNotice>(notice).count);
    }
    return out.finishLine();
}

std::string encodeMidiEvent(std::int64_t frame, std::span<const std::uint8_t> bytes) {
    return json::Writer().beginObject().field("frame", frame).listField("midi", bytes).finishLine();
}

std::string encodeOscEvent(std::int64_t frame, const pattern::Osc& message) {
    json::Writer out;
    out.beginObject().field("frame", frame).field("osc", message.address).key("args").beginList();
    for (const auto& argument : message.args)
        std::visit([&out](const auto& content) { out.value(content); }, argument);
    return out.endList().finishLine();
}

} // namespace rabatz::ipc
