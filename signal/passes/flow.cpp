#include "signal/passes/flow.hpp"

#include <algorithm>
#include <numeric>

namespace rabatz::signal {
namespace {

/// For each vertex, its neighbours. The vertices are the nodes, then the rings, then the tables.
using FlowEdges = std::vector<std::vector<Id>>;

Id memoryVertex(const Program& program, const Node& node) {
    const bool isRing = node.op == Op::RingRead || node.op == Op::RingWrite;
    return static_cast<Id>(program.nodes.size() + (isRing ? 0 : program.rings.size()) + node.index);
}

FlowEdges flowSources(const Program& program, bool throughMemory) {
    FlowEdges sources(program.nodes.size() + program.rings.size() + program.tables.size());
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        const Node& node = program.nodes[id];
        sources[id].assign(node.args.begin(), node.args.begin() + arityOf(node.op));
        if (node.op == Op::State)
            sources[id].push_back(program.states[node.index].next);
        else if (throughMemory && isWrite(node.op))
            sources[memoryVertex(program, node)].push_back(id);
        else if (throughMemory && (node.op == Op::RingRead || node.op == Op::TableRead))
            sources[id].push_back(memoryVertex(program, node));
    }
    return sources;
}

FlowEdges reversedEdges(const FlowEdges& edges) {
    FlowEdges reversed(edges.size());
    for (Id from = 0; from < std::ssize(edges); ++from)
        for (const Id to : edges[from])
            reversed[to].push_back(from);
    return reversed;
}

/// Calls `enter` on what can be reached from `open`, and goes on from where it returns true.
template <typename Enter>
void spread(const FlowEdges& edges, std::vector<Id> open, Enter enter) {
    while (!open.empty()) {
        const Id vertex = open.back();
        open.pop_back();
        if (enter(vertex))
            open.insert(open.end(), edges[vertex].begin(), edges[vertex].end());
    }
}

/// Kosaraju's strongly connected components, numbered so that users come before their sources.
std::vector<int> loopsOf(const FlowEdges& sources) {
    std::vector<Id> finished;
    std::vector<bool> seen(sources.size());
    std::vector<std::pair<Id, std::size_t>> path;
    const auto visit = [&](Id vertex) {
        if (!seen[vertex])
            path.emplace_back(vertex, 0);
        seen[vertex] = true;
    };
    for (Id root = 0; root < std::ssize(sources); ++root) {
        for (visit(root); !path.empty();) {
            const Id vertex = path.back().first;
            if (const std::size_t edge = path.back().second++; edge < sources[vertex].size()) {
                visit(sources[vertex][edge]);
            } else {
                finished.push_back(vertex);
                path.pop_back();
            }
        }
    }
    const FlowEdges users = reversedEdges(sources);
    std::vector<int> loops(sources.size(), -1);
    for (int loop = 0; !finished.empty(); ++loop, finished.pop_back()) {
        spread(users, {finished.back()}, [&](Id vertex) {
            const bool isNew = loops[vertex] < 0;
            if (isNew)
                loops[vertex] = loop;
            return isNew;
        });
    }
    return loops;
}

bool isApproximated(Op op) {
    return op >= Op::Sin && op <= Op::Hypot;
}

bool isStep(const Node& node) {
    return isComparison(node.op) || (node.op >= Op::Floor && node.op <= Op::Rint) || node.op == Op::Mod ||
           node.op == Op::Remainder || (node.op == Op::Cast && node.type == Type::Int32);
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
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        if (isApproximated(program.nodes[id].op))
            approximations.push_back(id);
        if (isStep(program.nodes[id]))
            steps.push_back(id);
    }
    std::vector<bool> approximate(sources.size());
    spread(reversedEdges(sources), approximations, [&](Id vertex) {
        const bool isNew = !approximate[vertex];
        approximate[vertex] = true;
        return isNew;
    });
    // There is no exact value to keep behind an approximated function, or in a memory that one feeds.
    std::vector<bool> exact(sources.size());
    spread(sources, steps, [&](Id vertex) {
        const Op op = vertex < std::ssize(program.nodes) ? program.nodes[vertex].op : Op::State;
        if (exact[vertex] || isApproximated(op) || (op == Op::State && approximate[vertex]))
            return false;
        exact[vertex] = true;
        return true;
    });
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
    std::vector<Id> order(sources.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](Id a, Id b) { return loops[a] > loops[b]; });
    audio::Frame longest = 0;
    for (const Id vertex : order) {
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
