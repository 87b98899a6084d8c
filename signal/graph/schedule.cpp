#include "signal/graph/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <queue>

namespace rabatz::signal::graph {
namespace {

using Edges = std::vector<std::vector<int>>;

/// The nodes that each node needs within the frame.
Edges sourcesOf(const Document& document) {
    Edges sources;
    for (const GraphNode& node : document.nodes) {
        sources.emplace_back();
        for (std::size_t i = 0; i < node.arguments.size(); ++i)
            if (node.arguments[i].source == Argument::Source::Node &&
                node.fieldOf(i).kind != Field::Kind::Feedback)
                sources.back().push_back(node.arguments[i].index);
    }
    return sources;
}

Edges reversed(const Edges& edges) {
    Edges result(edges.size());
    for (int from = 0; from < std::ssize(edges); ++from)
        for (const int to : edges[from])
            result[to].push_back(from);
    return result;
}

/// Of the nodes that wait for nothing, the least id goes first. That decides whether a read sees
/// the write of the same frame, so it must be gen-dsp's rule. Leaves out what waits for a loop.
std::vector<int> sortByNeed(const Document& document, const Edges& needs) {
    const auto later = [&](int a, int b) { return document.nodes[a].id > document.nodes[b].id; };
    std::priority_queue<int, std::vector<int>, decltype(later)> ready(later);
    std::vector<std::size_t> waiting;
    for (int node = 0; node < std::ssize(needs); ++node) {
        waiting.push_back(needs[node].size());
        if (waiting.back() == 0)
            ready.push(node);
    }
    const Edges users = reversed(needs);
    std::vector<int> order;
    while (!ready.empty()) {
        order.push_back(ready.top());
        ready.pop();
        for (const int user : users[order.back()])
            if (--waiting[user] == 0)
                ready.push(user);
    }
    return order;
}

std::string listOfIds(const Document& document, const std::vector<int>& nodes, std::string_view separator) {
    constexpr std::size_t longestList = 1000;
    std::vector<std::string> ids;
    for (std::size_t i = 0; i < std::min(nodes.size(), longestList); ++i)
        ids.push_back(quote(document.nodes[nodes[i]].id));
    if (nodes.size() > longestList)
        ids.push_back(fmt::format("{} more", nodes.size() - longestList));
    return fmt::format("{}", fmt::join(ids, separator));
}

[[noreturn]] void refuseLoops(const Document& document, const Edges& sources,
                              const std::vector<int>& sorted) {
    // What cannot be sorted from either end lies on a loop, or between two.
    const Edges users = reversed(sources);
    std::vector<bool> stuck(sources.size(), true);
    for (const auto& side : {sorted, sortByNeed(document, users)})
        for (const int node : side)
            stuck[node] = false;

    std::vector<int> loop;
    std::vector<bool> seen(stuck.size());
    int at = static_cast<int>(std::find(stuck.begin(), stuck.end(), true) - stuck.begin());
    while (!seen[at]) {
        seen[at] = true;
        loop.push_back(at);
        at = *std::find_if(users[at].begin(), users[at].end(), [&](int user) { return stuck[user]; });
    }
    loop.erase(loop.begin(), std::find(loop.begin(), loop.end(), at));
    for (const int node : loop)
        stuck[node] = false;
    loop.push_back(at);

    std::vector<int> others;
    for (int node = 0; node < std::ssize(stuck); ++node)
        if (stuck[node])
            others.push_back(node);
    throw GraphError("a loop with no delay: " + listOfIds(document, loop, " -> ") +
                     "; put a history node or a delay line in the cycle" +
                     (others.empty() ? "" : ". More loops involve " + listOfIds(document, others, ", ")));
}

/// The first operand that is new on every frame, or null.
const Argument* audioRateOperand(const Document& document, const GraphNode& node,
                                 const std::vector<bool>& slow) {
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
        const Argument& argument = node.arguments[i];
        if (node.fieldOf(i).kind == Field::Kind::Feedback)
            continue;
        if (argument.source == Argument::Source::Input)
            return &argument;
        if (argument.source != Argument::Source::Node || slow[argument.index])
            continue;
        if (document.nodes[argument.index].op->nature != Operator::Nature::Silent)
            return &argument;
    }
    return nullptr;
}

} // namespace

std::vector<int> schedule(const Document& document) {
    const Edges sources = sourcesOf(document);
    std::vector<int> order = sortByNeed(document, sources);
    if (order.size() < document.nodes.size())
        refuseLoops(document, sources, order);

    std::vector<bool> slow(order.size());
    for (const int index : order) {
        const GraphNode& node = document.nodes[index];
        const Argument* fast = audioRateOperand(document, node, slow);
        if (node.atControlRate && fast != nullptr)
            refuse(describe(node), "it is among the control_nodes, but needs " + quote(fast->name) +
                                       ", which has the audio rate");
        slow[index] = node.atControlRate || (node.op->isPure() && fast == nullptr);
    }
    std::stable_partition(order.begin(), order.end(), [&](int index) { return slow[index]; });
    return order;
}

} // namespace rabatz::signal::graph
