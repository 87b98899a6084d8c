#include "audio/graph/topology.hpp"

namespace rabatz::audio {

Topology::Topology(const std::vector<InstancePtr>& nodes, const std::vector<Wire>& wires)
    : wiresInto_(nodes.size()), wiresOutOf_(nodes.size()) {
    indices_.reserve(nodes.size());
    for (const auto& node : nodes)
        indices_.emplace(node.get(), static_cast<int>(indices_.size()));
    for (int wire = 0; wire < static_cast<int>(wires.size()); ++wire) {
        sources_.push_back(indexOf(wires[wire].from));
        targets_.push_back(indexOf(wires[wire].to));
        wiresOutOf_[sources_.back()].push_back(wire);
        wiresInto_[targets_.back()].push_back(wire);
    }
}

std::vector<int> Topology::peel(const WireLists& waitsFor, const WireLists& frees,
                                const std::vector<int>& farEnds) {
    std::vector<std::size_t> waiting(waitsFor.size());
    // A stack follows a chain to its end before it starts the next, which keeps few buffers alive.
    std::vector<int> ready;
    for (int node = static_cast<int>(waitsFor.size()); node-- > 0;) {
        waiting[node] = waitsFor[node].size();
        if (waiting[node] == 0)
            ready.push_back(node);
    }
    std::vector<int> order;
    while (!ready.empty()) {
        order.push_back(ready.back());
        ready.pop_back();
        for (const int wire : frees[order.back()])
            if (--waiting[farEnds[wire]] == 0)
                ready.push_back(farEnds[wire]);
    }
    return order;
}

std::vector<bool> Topology::tangled() const {
    std::vector<bool> left(wiresInto_.size(), true);
    for (const int node : runningOrder())
        left[node] = false;
    for (const int node : peel(wiresOutOf_, wiresInto_, sources_))
        left[node] = false;
    return left;
}

void Topology::markUpstream(std::vector<bool>& marked) const {
    std::vector<int> open;
    for (int node = 0; node < static_cast<int>(marked.size()); ++node)
        if (marked[node])
            open.push_back(node);
    while (!open.empty()) {
        const int node = open.back();
        open.pop_back();
        for (const int wire : wiresInto_[node])
            if (!marked[sources_[wire]]) {
                marked[sources_[wire]] = true;
                open.push_back(sources_[wire]);
            }
    }
}

} // namespace rabatz::audio
