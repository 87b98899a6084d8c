#pragma once

#include "signal/ir/program.hpp"

// A program as a directed graph. Its vertices are the nodes, then the rings, then the tables.
namespace rabatz::signal {

/// For each vertex, its neighbours.
using FlowEdges = std::vector<std::vector<Id>>;

/// The ring or table that a node reads or writes.
Id memoryVertex(const Program& program, const Node& node);
/// What each vertex gets its values from, in this frame or an earlier one.
FlowEdges flowSources(const Program& program, bool throughMemory);
FlowEdges reversedEdges(const FlowEdges& edges);

/// Each vertex's strongly connected component, numbered so that users come before their sources.
std::vector<int> loopsOf(const FlowEdges& sources);
/// The vertices loop by loop, sources first.
std::vector<Id> sourcesFirst(const std::vector<int>& loops);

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

} // namespace rabatz::signal
