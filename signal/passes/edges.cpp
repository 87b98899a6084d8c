#include "signal/passes/edges.hpp"

#include <algorithm>
#include <numeric>

namespace rabatz::signal {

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

// Kosaraju's algorithm, with a stack of its own.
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

std::vector<Id> sourcesFirst(const std::vector<int>& loops) {
    std::vector<Id> order(loops.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](Id a, Id b) { return loops[a] > loops[b]; });
    return order;
}

} // namespace rabatz::signal
