#include "signal/passes/rewriter.hpp"

#include "signal/ir/interpreter.hpp"

#include <bit>

namespace rabatz::signal {
namespace {

std::uint64_t packPair(std::int32_t high, std::int32_t low) {
    return std::uint64_t(std::uint32_t(high)) << 32 | std::uint32_t(low);
}

} // namespace

std::size_t Rewriter::KeyHash::operator()(const Key& key) const {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(key.data()), sizeof key});
}

Rewriter::Rewriter(const Program& source)
    : source_(source), written_(writtenTables(source)), ringWrites_(source.rings.size()),
      tableWrites_(source.tables.size()) {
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
    const Key key{packPair(ids_[state.initial], state.period),
                  packPair(nextIsKnown, nextIsKnown ? ids_[state.next] : state.next)};
    const auto [entry, isNew] = knownStates_.try_emplace(key, noId);
    if (isNew) {
        entry->second = addState(ids_[state.initial], state.period);
        copiedStates_.emplace_back(entry->second, state.next);
    }
    return entry->second;
}

Id Rewriter::add(const Node& node) {
    int writes = 0;
    if (node.op == Op::RingRead || node.op == Op::RingWrite)
        writes = ringWrites_[node.index] += isWrite(node.op);
    if (node.op == Op::TableRead || node.op == Op::TableWrite)
        writes = tableWrites_[node.index] += isWrite(node.op);
    const Key key{packPair(int(node.op) << 8 | int(node.type), node.index),
                  packPair(node.args[0], node.args[1]), packPair(node.args[2], writes),
                  std::bit_cast<std::uint64_t>(node.number)};
    const auto [entry, isNew] = known_.try_emplace(key, static_cast<Id>(result_.nodes.size()));
    if (isNew)
        result_.nodes.push_back(node);
    return entry->second;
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
