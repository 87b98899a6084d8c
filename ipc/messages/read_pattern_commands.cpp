#include "ipc/messages/names.hpp"
#include "ipc/messages/read.hpp"

#include <array>

namespace rabatz::ipc {
namespace {

/// Leaves room in 64 bits for the fractions of a cycle that are added to it.
constexpr std::int64_t maxOrigin = std::int64_t{1} << 40;

std::optional<Rational> readQuantize(const Fields& fields) {
    const auto given = fields.optional("quantize");
    if (!given)
        return std::nullopt;
    const auto cycles = readRational(*given);
    if (cycles <= 0)
        given->fail("must be above 0 cycles");
    return cycles;
}

template <bool FromZero>
Command readSetPattern(const Fields& fields) {
    SetPattern command;
    command.slot = fields["slot"].name();
    command.fromZero = FromZero;
    command.quantize = readQuantize(fields);
    if (const auto origin = fields.optional("origin"); origin && !FromZero)
        command.origin = origin->integer(-maxOrigin, maxOrigin);
    command.pattern = readPattern(fields["pattern"], fields.reading());
    return command;
}

Command readSetClockSource(const Fields& fields) {
    static constexpr std::array<std::string_view, 3> sources{"internal", "midi", "external"};
    const bool internal = readChoice(fields["source"], "clock source", sources) == 0;
    return SetClockSource{internal ? ClockSource::internal : ClockSource::midi};
}

Command readBatch(const Fields& fields) {
    static constexpr std::array<std::string_view, 8> allowed{
        "SetPattern", "SetPatternFromZero", "Hush",           "HushAll",
        "SetBpm",     "SetBeatsPerCycle",   "SetClockSource", "Ping"};
    Batch batch;
    batch.quantize = readQuantize(fields);
    for (const auto member : fields["commands"].list())
        batch.commands.push_back(
            narrowCommand<BatchItem>(readBatchMember(member, "Batch", "cmd", allowed, fields.reading())));
    return batch;
}

Command readQuery(const Fields& fields) {
    const auto tree = fields.optional("pattern");
    const auto slot = fields.optional("slot");
    if (tree.has_value() == slot.has_value())
        fields.object().fail("Query takes either a pattern or a slot");
    Query query;
    query.from = readRational(fields["from"]);
    query.to = readRational(fields["to"]);
    if (query.to < query.from)
        fields["to"].fail("must not lie before from");
    if (tree)
        query.pattern = readPattern(*tree, fields.reading());
    else
        query.slot = slot->name();
    return query;
}

Command readSubscribe(const Fields& fields) {
    Subscribe command;
    for (const auto topic : fields["topics"].list())
        command.topics.set(readChoice(topic, "topic", topicNames));
    return command;
}

constexpr std::array<CommandReader, 12> patternCommands{{
    {"Ping", "", [](const Fields&) -> Command { return Ping{}; }},
    {"SetPattern", "slot pattern quantize origin", readSetPattern<false>},
    {"SetPatternFromZero", "slot pattern quantize", readSetPattern<true>},
    {"Hush", "slot", [](const Fields& fields) -> Command { return Hush{fields["slot"].name()}; }},
    {"HushAll", "", [](const Fields&) -> Command { return HushAll{}; }},
    {"SetBpm", "bpm",
     [](const Fields& fields) -> Command { return SetBpm{fields["bpm"].number(minBpm, maxBpm)}; }},
    {"SetBeatsPerCycle", "beats",
     [](const Fields& fields) -> Command {
         return SetBeatsPerCycle{fields["beats"].positive(maxBeatsPerCycle)};
     }},
    {"SetClockSource", "source", readSetClockSource},
    {"Batch", "commands quantize", readBatch},
    {"Query", "pattern slot from to", readQuery},
    {"Status", "", [](const Fields&) -> Command { return Status{}; }},
    {"Subscribe", "topics", readSubscribe},
}};

} // namespace

std::span<const CommandReader> patternCommandReaders() {
    return patternCommands;
}

} // namespace rabatz::ipc
