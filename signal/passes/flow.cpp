#include "signal/passes/flow.hpp"

#include "signal/passes/edges.hpp"

#include <algorithm>

namespace rabatz::signal {
namespace {

bool isApproximated(Op op) {
    return op >= Op::Sin && op <= Op::Hypot;
}

bool isStep(const Node& node) {
    return isComparison(node.op) || (node.op >= Op::Floor && node.op <= Op::Rint) || node.op == Op::Mod ||
           node.op == Op::Remainder || (node.op == Op::Cast && node.type == Type::Int32);
}

/// Just past the edge of these functions' domains lies NaN.
bool hasEdge(Op op) {
    return op == Op::Sqrt || op == Op::Asin || op == Op::Acos || op == Op::Acosh || op == Op::Atanh ||
           op == Op::Pow || (op >= Op::Log && op <= Op::Log1p);
}

} // namespace

std::vector<int> countUses(const Program& program) {
    std::vector<int> uses(program.nodes.size());
    for (const Node& node : program.nodes)
        for (int i = 0; i < arityOf(node.op); ++i)
            ++uses[node.args[i]];
    for (const State& state : program.states)
        ++uses[state.next];
    for (const Id output : program.outputs)
        ++uses[output];
    return uses;
}

std::vector<bool> exactNodes(const Program& program) {
    const FlowEdges sources = flowSources(program, true);
    std::vector<Id> approximations;
    std::vector<Id> steps;
    std::vector<Id> nearEdges;
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        if (isApproximated(program.nodes[id].op))
            approximations.push_back(id);
        if (isStep(program.nodes[id]))
            steps.push_back(id);
        if (hasEdge(program.nodes[id].op))
            nearEdges.push_back(program.nodes[id].args[0]);
    }
    std::vector<bool> approximate(sources.size());
    spread(reversedEdges(sources), approximations, [&](Id vertex) {
        const bool isNew = !approximate[vertex];
        approximate[vertex] = true;
        return isNew;
    });
    // There is no exact value to keep behind an approximated function, or in a memory that one feeds.
    std::vector<bool> exact(sources.size());
    const auto opOf = [&](Id vertex) {
        return vertex < std::ssize(program.nodes) ? program.nodes[vertex].op : Op::State;
    };
    const auto keepExact = [&](Id vertex) {
        if (exact[vertex] || isApproximated(opOf(vertex)) ||
            (opOf(vertex) == Op::State && approximate[vertex]))
            return false;
        exact[vertex] = true;
        return true;
    };
    spread(sources, steps, keepExact);
    spread(sources, nearEdges, [&](Id vertex) { return opOf(vertex) != Op::Abs && keepExact(vertex); });
    exact.resize(program.nodes.size());
    return exact;
}

audio::Frame memoryFramesOf(const Program& program) {
    const FlowEdges sources = flowSources(program, true);
    const std::vector<int> loops = loopsOf(sources);
    std::vector<audio::Frame> delays;
    delays.reserve(sources.size());
    for (const Node& node : program.nodes)
        delays.push_back(node.op == Op::State  ? 2 * audio::Frame{program.states[node.index].period} - 1
                         : node.op == Op::Hold ? node.index
                                               : 0);
    for (const Ring& ring : program.rings)
        delays.push_back(ring.maxDelay);
    const std::vector<bool> written = writtenTables(program);
    for (std::size_t i = 0; i < written.size(); ++i)
        delays.push_back(written[i] ? program.tables[i].size : 0);

    // The longest way through the loops, where a sound may pass every delay of each.
    std::vector<audio::Frame> within(sources.size());
    std::vector<audio::Frame> before(sources.size());
    audio::Frame longest = 0;
    for (const Id vertex : sourcesFirst(loops)) {
        const int loop = loops[vertex];
        within[loop] += delays[vertex];
        for (const Id source : sources[vertex])
            if (loops[source] != loop)
                before[loop] = std::max(before[loop], before[loops[source]] + within[loops[source]]);
        longest = std::max(longest, before[loop] + within[loop]);
    }
    return longest;
}

Feedback::Feedback(const Program& program) : loops_(loopsOf(flowSources(program, false))) {
    constexpr int headStartOfOlderState = 100;
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        const Node& node = program.nodes[id];
        int latest = notInLoop;
        if (node.op == Op::State)
            latest =
                program.nodes[program.states[node.index].next].op == Op::State ? -headStartOfOlderState : 0;
        for (int i = 0; i < arityOf(node.op); ++i)
            latest = std::max(latest, lateness(id, node.args[i]) + 1);
        lateness_.push_back(latest);
    }
}

} // namespace rabatz::signal
