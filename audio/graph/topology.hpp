#pragma once

#include "audio/graph/wiring.hpp"

#include <unordered_map>
#include <vector>

namespace rabatz::audio {

/// Nodes and wires by index, for walks in linear time. Control thread.
class Topology {
public:
    Topology(const std::vector<InstancePtr>& nodes, const std::vector<Wire>& wires);

    int indexOf(const Instance* node) const { return indices_.at(node); }
    /// The indices of the wires that end at a node, in rising order.
    const std::vector<int>& wiresInto(int node) const { return wiresInto_[node]; }
    int sourceOf(int wire) const { return sources_[wire]; }

    /// Each node after all that feed it. Nodes in a cycle, and those downstream of one, are left out.
    std::vector<int> runningOrder() const { return peel(wiresInto_, wiresOutOf_, targets_); }
    /// For each node, whether it lies on a cycle or between two.
    std::vector<bool> tangled() const;
    /// Extends a set of nodes by all that feed them, directly or not.
    void markUpstream(std::vector<bool>& marked) const;

private:
    using WireLists = std::vector<std::vector<int>>;

    static std::vector<int> peel(const WireLists& waitsFor, const WireLists& frees,
                                 const std::vector<int>& farEnds);

    std::unordered_map<const Instance*, int> indices_;
    std::vector<int> sources_;
    std::vector<int> targets_;
    WireLists wiresInto_;
    WireLists wiresOutOf_;
};

} // namespace rabatz::audio
