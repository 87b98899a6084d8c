#include "ipc/messages/read.hpp"

#include <fmt/format.h>

#include <array>

namespace rabatz::ipc {
namespace {

constexpr double maxNoteCycles = 1e9;
constexpr double maxLegato = 1e6;
/// With a bundle's header, this still fits a UDP packet.
constexpr std::size_t maxOscBytes = 65'000;

pattern::Value readNoteValue(const Fields& fields) {
    return pattern::Note{readMidiChannel(fields["channel"]), readMidiByte(fields["note"]),
                         readMidiByte(fields["velocity"]), fields["dur"].number(0, maxNoteCycles)};
}

pattern::Value readCcValue(const Fields& fields) {
    return pattern::Cc{readMidiChannel(fields["channel"]), readMidiByte(fields["controller"]),
                       readMidiByte(fields["value"])};
}

pattern::OscArg readOscArgument(json::Value argument) {
    if (argument.kind() != json::Value::Kind::object || argument.size() != 1)
        argument.expected(R"(one of {"Float": 0.5}, {"Int": 1} and {"Str": "a"})");
    const auto content = argument.begin();
    if (content.key() == "Float")
        return content.number();
    if (content.key() == "Int")
        return static_cast<std::int32_t>(content.integer(INT32_MIN, INT32_MAX));
    if (content.key() == "Str")
        return content.text();
    content.fail("unknown kind of OSC argument; the known ones are Float, Int and Str");
}

std::size_t oscPacketBytes(const pattern::Osc& message) {
    const auto padded = [](std::size_t length) { return (length + 4) / 4 * 4; };
    auto bytes = padded(message.address.size()) + padded(message.args.size() + 1);
    for (const auto& argument : message.args) {
        const auto* text = std::get_if<std::string>(&argument);
        bytes += text != nullptr ? padded(text->size()) : 4;
    }
    return bytes;
}

pattern::Value readOscValue(const Fields& fields) {
    pattern::Osc message{fields["address"].name(), {}};
    if (!message.address.starts_with('/'))
        fields["address"].expected("an OSC address, which starts with /");
    if (const auto args = fields.optional("args"))
        for (const auto argument : args->list())
            message.args.push_back(readOscArgument(argument));

    const auto count = message.args.size();
    const auto isText = [&](std::size_t i) { return std::holds_alternative<std::string>(message.args[i]); };
    if (message.address == "/audio/set" && (count != 2 || !isText(0) || isText(1)))
        fields.object().fail("/audio/set takes a label (Str) and a value (Float or Int)", ".args");
    if (message.address == "/audio/gain" && (count != 1 || isText(0)))
        fields.object().fail("/audio/gain takes one value (Float or Int)", ".args");
    if (oscPacketBytes(message) > maxOscBytes)
        fields.object().fail(
            fmt::format("the OSC message is larger than the limit of {} bytes", maxOscBytes));
    return message;
}

pattern::Value readControlValue(const Fields& fields) {
    return pattern::Control{fields["label"].name(), fields["value"].number()};
}

struct ValueReader {
    std::string_view name;
    std::string_view fields;
    pattern::Value (*read)(const Fields&);
};

constexpr std::array<ValueReader, 5> valueReaders{{
    {"Control", "label value", readControlValue},
    {"Note", "channel note velocity dur", readNoteValue},
    {"Cc", "channel controller value", readCcValue},
    {"Osc", "address args", readOscValue},
    {"Play", "node note sample controls legato",
     [](const Fields& fields) -> pattern::Value { return readPlay(fields); }},
}};

} // namespace

pattern::Value readEventValue(json::Value value, Reading& reading) {
    const auto& reader = readRow(requiredField(value, "type"), "value type", valueReaders);
    return reader.read(Fields(value, "type", reader.fields, reading));
}

pattern::Play readPlay(const Fields& fields) {
    pattern::Play play;
    play.node = fields["node"].name();
    if (const auto note = fields.optional("note"))
        play.note = note->number(0, 127);
    if (const auto sample = fields.optional("sample"))
        play.sample = sample->name();
    play.controls = readControls(fields);
    play.legato = readLegato(fields);
    return play;
}

std::optional<double> readLegato(const Fields& fields) {
    const auto legato = fields.optional("legato");
    return legato ? std::optional(legato->positive(maxLegato)) : std::nullopt;
}

} // namespace rabatz::ipc
