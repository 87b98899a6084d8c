#include "ipc/json/writer.hpp"
#include "ipc/messages/read.hpp"

#include <fmt/format.h>

#include <array>
#include <ctime>

namespace rabatz::ipc {
namespace {

using pattern::Op;

// A few bytes of mini-notation can stand for megabytes, and a batch can hold thousands of patterns.
constexpr std::size_t maxValuesInBatch = 200'000;
constexpr double maxSecondsInBatch = 3;

double threadCpuSeconds() {
    timespec time{};
    ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

struct OperatorRow {
    std::string_view name;
    Op op;
    std::string_view fields;
};

constexpr std::array<OperatorRow, 16> operatorRows{{
    {"Atom", Op::Atom, "value"},
    {"Silence", Op::Silence, ""},
    {"Cat", Op::Cat, "children"},
    {"Stack", Op::Stack, "children"},
    {"Alt", Op::Alt, "children"},
    {"Fast", Op::Fast, "factor child"},
    {"Slow", Op::Slow, "factor child"},
    {"Early", Op::Early, "offset child"},
    {"Late", Op::Late, "offset child"},
    {"Rev", Op::Rev, "child"},
    {"Every", Op::Every, "n transform child"},
    {"Euclid", Op::Euclid, "pulses steps rotation child"},
    {"Degrade", Op::Degrade, "prob seed child"},
    {"Freeze", Op::Freeze, "child"},
    {"Warp", Op::Warp, "kind amount grid child"},
    {"Mini", Op::Mini, "text label node sampler channel controls legato"},
}};

const OperatorRow& operatorOf(json::Value node) {
    if (node.kind() != json::Value::Kind::object)
        node.expected(R"(a pattern such as {"op": "Silence"})");
    return readRow(requiredField(node, "op", "n"), "operator", operatorRows);
}

pattern::MiniTarget readMiniTarget(const Fields& fields) {
    using Kind = pattern::MiniTarget::Kind;
    static constexpr std::array<std::pair<std::string_view, Kind>, 4> kinds{{{"label", Kind::Label},
                                                                             {"node", Kind::Node},
                                                                             {"sampler", Kind::Sampler},
                                                                             {"channel", Kind::Channel}}};

    pattern::MiniTarget target;
    int given = 0;
    for (const auto& [name, kind] : kinds) {
        const auto value = fields.optional(name);
        if (!value)
            continue;
        ++given;
        target.kind = kind;
        if (kind == Kind::Channel)
            target.channel = readMidiChannel(*value);
        else
            target.name = value->name();
    }
    if (given != 1)
        fields.object().fail("Mini takes exactly one target: label, node, sampler or channel");
    target.controls = readControls(fields);
    target.legato = readLegato(fields);
    if (target.kind == Kind::Label || target.kind == Kind::Channel)
        for (const auto* name : {"controls", "legato"})
            if (const auto unused = fields.optional(name))
                fields.reading().warn(*unused, "ignored; it needs a node or a sampler as the target");
    return target;
}

/// Reads what is no child. The pattern's compiler checks the ranges.
void readOperands(const Fields& fields, pattern::Tree& tree) {
    static constexpr std::array<std::string_view, 1> warpKinds{"swing"};
    switch (tree.op) {
    case Op::Atom:
        tree.value = readEventValue(fields["value"], fields.reading());
        break;
    case Op::Fast:
    case Op::Slow:
        tree.factor = readRational(fields["factor"]);
        break;
    case Op::Early:
    case Op::Late:
        tree.offset = readRational(fields["offset"]);
        break;
    case Op::Every:
        tree.n = fields["n"].integer();
        break;
    case Op::Euclid:
        tree.pulses = fields["pulses"].integer();
        tree.steps = fields["steps"].integer();
        if (const auto rotation = fields.optional("rotation"))
            tree.rotation = rotation->integer();
        break;
    case Op::Degrade:
        tree.prob = fields["prob"].real();
        if (const auto seed = fields.optional("seed"))
            tree.seed = seed->bits();
        break;
    case Op::Warp:
        readChoice(fields["kind"], "kind of warp", warpKinds);
        tree.amount = fields["amount"].real();
        tree.grid = fields["grid"].integer();
        break;
    case Op::Mini:
        tree.text = fields["text"].text();
        tree.target = readMiniTarget(fields);
        break;
    default:
        break;
    }
}

// A Document limits the depth of this recursion.
void readTree(json::Value node, pattern::Tree& tree, Reading& reading) {
    const auto& row = operatorOf(node);
    const Fields fields(node, "op", row.fields, reading);
    tree.op = row.op;
    readOperands(fields, tree);

    if (row.fields == "children") {
        const auto children = fields["children"].list();
        // A Tree is large, so a long list of something else is refused before room is made for it.
        for (const auto child : children)
            operatorOf(child);
        tree.children.reserve(children.size());
        for (const auto child : children)
            readTree(child, tree.children.emplace_back(), reading);
    } else if (row.fields.ends_with("child")) {
        readTree(fields["child"], tree.children.emplace_back(), reading);
        if (row.op == Op::Every)
            readTree(fields["transform"], tree.children.emplace_back(), reading);
    }
}

} // namespace

CompiledPattern readPattern(json::Value value, Reading& reading) {
    CompiledPattern result;
    result.json = std::make_shared<const std::string>(json::Writer().value(value).take());
    if (reading.patterns != nullptr)
        if (const auto known = reading.patterns->find(*result.json); known != reading.patterns->end())
            return known->second;

    if (reading.patternValues > maxValuesInBatch || reading.patternSeconds > maxSecondsInBatch)
        value.fail(fmt::format("the batch's patterns are past the limit of {} distinct values or {} s of "
                               "compiling; send them in several messages",
                               maxValuesInBatch, maxSecondsInBatch));
    const double start = threadCpuSeconds();
    pattern::Tree tree;
    readTree(value, tree, reading);
    try {
        result.compiled = std::make_shared<const pattern::Pattern>(tree);
    } catch (const pattern::PatternError& error) {
        value.fail(error.what(), error.path());
    }
    reading.patternValues += result.compiled->values().size();
    reading.patternSeconds += threadCpuSeconds() - start;
    if (reading.patterns != nullptr)
        reading.patterns->emplace(*result.json, result);
    return result;
}

} // namespace rabatz::ipc
