#include "signal/passes/rewriter.hpp"

#include "signal/ir/interpreter.hpp"

#include <bit>

namespace rabatz::signal {
namespace {

/// Numbers count by their bits, which tells the two zeros apart and makes NaN equal itself.
std::array<std::uint64_t, 3> nodeKey(const Node& node, int writes) {
    const auto pair = [](std::int32_t high, std::int32_t low) {
        return std::uint64_t(std::uint32_t(high)) << 32 | std::uint32_t(low);
    };
    return {pair(int(node.op) << 8 | int(node.type), node.index), pair(node.args[0], node.args[1]),
            node.op == Op::Constant ? std::bit_cast<std::uint64_t>(node.number) : pair(node.args[2], writes)};
}

} // namespace

Rewriter::Rewriter(const Program& source)
    : source_(source), written_(writtenTables(source)), ringWrites_(source.rings.size()),
      tableWrites_(source.tables.size()), known_(std::bit_ceil(2 * source.nodes.size() + 2), noId) {
    result_.inputs = source.inputs;
    result_.controls = source.controls;
    result_.rings = source.rings;
    result_.tables = source.tables;
}

Program Rewriter::run() {
    for (Node node : source_.nodes) {
        for (int i = 0; i < arityOf(node.op); ++i)
            node.args[i] = ids_[node.args[i]];
        ids_.push_back(rewrite(static_cast<Id>(ids_.size()), node));
    }
    for (const auto& [state, next] : copiedStates_)
        setNext(state, ids_[next]);
    for (const Id output : source_.outputs)
        result_.outputs.push_back(ids_[output]);
    finish();
    return std::move(result_);
}

Id Rewriter::copy(const Node& node) {
    if (node.op != Op::State)
        return add(node);
    const State& state = source_.states[node.index];
    const bool nextIsKnown = state.next < std::ssize(ids_);
    const std::array<int, 4> key{ids_[state.initial], state.period, nextIsKnown,
                                 nextIsKnown ? ids_[state.next] : state.next};
    const auto [entry, isNew] = knownStates_.try_emplace(key, noId);
    if (isNew) {
        entry->second = addState(ids_[state.initial], state.period);
        copiedStates_.emplace_back(entry->second, state.next);
    }
    return entry->second;
}

int Rewriter::countWrites(const Node& node) {
    if (node.op == Op::RingRead || node.op == Op::RingWrite)
        return ringWrites_[node.index] += isWrite(node.op);
    if (node.op == Op::TableRead || node.op == Op::TableWrite)
        return tableWrites_[node.index] += isWrite(node.op);
    return 0;
}

Id& Rewriter::entryFor(const Node& node, int writes) {
    const auto key = nodeKey(node, writes);
    for (std::size_t place =
             std::hash<std::string_view>()({reinterpret_cast<const char*>(key.data()), sizeof key});
         ; ++place) {
        Id& entry = known_[place & (known_.size() - 1)];
        if (entry == noId || nodeKey(result_.nodes[entry], writes_[entry]) == key)
            return entry;
    }
}

Id Rewriter::add(const Node& node) {
    if (2 * result_.nodes.size() > known_.size()) {
        known_.assign(2 * known_.size(), noId);
        for (Id id = 0; id < std::ssize(result_.nodes); ++id)
            entryFor(result_.nodes[id], writes_[id]) = id;
    }
    const int writes = countWrites(node);
    Id& entry = entryFor(node, writes);
    if (entry == noId) {
        entry = static_cast<Id>(result_.nodes.size());
        result_.nodes.push_back(node);
        writes_.push_back(writes);
    }
    return entry;
}

Id Rewriter::addConstant(double number, Type type) {
    return add({.op = Op::Constant, .type = type, .number = castNumber(number, type)});
}

Id Rewriter::addState(Id initial, int period) {
    const Id id =
        add({.op = Op::State, .type = at(initial).type, .index = static_cast<int>(result_.states.size())});
    result_.states.push_back({initial, id, period});
    return id;
}

} // namespace rabatz::signal
