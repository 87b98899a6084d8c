#include "signal/ir/rates.hpp"

namespace rabatz::signal {
namespace {

Rate slowestRateOf(const Program& program, const Node& node, const std::vector<bool>& written) {
    switch (node.op) {
    case Op::Control:
        return Rate::Control;
    case Op::State:
        return program.states[node.index].period > 1 ? Rate::Clocked : Rate::Frame;
    case Op::Hold:
        return node.index > 1 ? Rate::Clocked : Rate::Frame;
    case Op::TableRead:
        return written[node.index] ? Rate::Frame : Rate::Constant;
    case Op::Input:
    case Op::RingWrite:
    case Op::RingRead:
    case Op::TableWrite:
        return Rate::Frame;
    default:
        return Rate::Constant;
    }
}

} // namespace

std::vector<Rate> ratesOf(const Program& program) {
    const std::vector<bool> written = writtenTables(program);
    std::vector<Rate> rates;
    std::vector<std::vector<Id>> users(program.nodes.size());
    std::vector<Id> raised;
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        const Node& node = program.nodes[id];
        rates.push_back(slowestRateOf(program, node, written));
        if (rates.back() != Rate::Constant)
            raised.push_back(id);
        for (int i = 0; i < arityOf(node.op); ++i)
            users[node.args[i]].push_back(id);
        if (node.op == Op::State)
            users[program.states[node.index].next].push_back(id);
    }
    // Rates spread backwards through states too. A node can rise only three times.
    while (!raised.empty()) {
        const Id id = raised.back();
        raised.pop_back();
        for (const Id user : users[id]) {
            if (rates[user] < rates[id]) {
                rates[user] = rates[id];
                raised.push_back(user);
            }
        }
    }
    return rates;
}

} // namespace rabatz::signal
