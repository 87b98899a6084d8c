#include "signal/passes/passes.hpp"

#include <utility>

namespace rabatz::signal {
namespace {

/// A write is needed when a read of the same memory is.
std::vector<bool> neededNodes(const Program& program) {
    std::vector<std::vector<Id>> ringWrites(program.rings.size());
    std::vector<std::vector<Id>> tableWrites(program.tables.size());
    for (Id id = 0; id < std::ssize(program.nodes); ++id)
        if (const Node& node = program.nodes[id]; isWrite(node.op))
            (node.op == Op::RingWrite ? ringWrites : tableWrites)[node.index].push_back(id);

    std::vector<bool> needed(program.nodes.size());
    std::vector<Id> open = program.outputs;
    while (!open.empty()) {
        const Id id = open.back();
        open.pop_back();
        if (needed[id])
            continue;
        needed[id] = true;
        const Node& node = program.nodes[id];
        open.insert(open.end(), node.args.begin(), node.args.begin() + arityOf(node.op));
        if (node.op == Op::State)
            open.insert(open.end(), {program.states[node.index].initial, program.states[node.index].next});
        if (node.op == Op::RingRead || node.op == Op::TableRead)
            for (const Id write :
                 std::exchange((node.op == Op::RingRead ? ringWrites : tableWrites)[node.index], {}))
                open.push_back(write);
    }
    return needed;
}

/// Copies an item to `kept` on its first use, and returns its index there.
template <typename Item>
int keepItem(const Item& item, int& newIndex, std::vector<Item>& kept) {
    if (newIndex < 0) {
        newIndex = static_cast<int>(kept.size());
        kept.push_back(item);
    }
    return newIndex;
}

} // namespace

Program removeDeadCode(const Program& program) {
    const std::vector<bool> needed = neededNodes(program);
    Program result;
    result.inputs = program.inputs;
    result.controls = program.controls;
    std::vector<Id> ids(program.nodes.size(), noId);
    std::vector<int> states(program.states.size(), -1);
    std::vector<int> rings(program.rings.size(), -1);
    std::vector<int> tables(program.tables.size(), -1);
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        if (!needed[id])
            continue;
        Node node = program.nodes[id];
        for (int i = 0; i < arityOf(node.op); ++i)
            node.args[i] = ids[node.args[i]];
        if (node.op == Op::State)
            node.index = keepItem(program.states[node.index], states[node.index], result.states);
        else if (node.op == Op::RingRead || node.op == Op::RingWrite)
            node.index = keepItem(program.rings[node.index], rings[node.index], result.rings);
        else if (node.op == Op::TableRead || node.op == Op::TableWrite)
            node.index = keepItem(program.tables[node.index], tables[node.index], result.tables);
        ids[id] = static_cast<Id>(result.nodes.size());
        result.nodes.push_back(node);
    }
    for (State& state : result.states)
        state = {ids[state.initial], ids[state.next], state.period};
    for (const Id output : program.outputs)
        result.outputs.push_back(ids[output]);
    return result;
}

Program optimise(const Program& program, std::optional<double> sampleRate) {
    return removeDeadCode(simplify(removeDeadCode(program), sampleRate));
}

} // namespace rabatz::signal
