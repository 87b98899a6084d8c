#pragma once

#include "pattern/arena.hpp"
#include "pattern/compile/refusal.hpp"

#include <string>
#include <unordered_map>
#include <vector>

namespace rabatz::pattern {

/// An arena as it is built, where each node comes after its children.
struct Draft {
    Arena arena;
    /// For each node.
    std::vector<Origin> origins{Origin{}};
};

/// Adds nodes to a draft. It takes its arguments as valid, and leaves out what is silent or changes nothing.
class Builder {
public:
    struct Step {
        NodeId child;
        Rational weight = 1;
    };

    /// Says where the nodes that follow were written.
    Builder& at(const Origin& origin) {
        origin_ = origin;
        return *this;
    }

    /// Counts work that a short text can multiply, and throws Refusal when there is too much of it.
    void spend(std::size_t steps);

    NodeId atom(const Value& value);
    /// An atom for a selector or for pulses, whose value is a bare number.
    NodeId marker(std::size_t index);
    NodeId stack(std::vector<NodeId> children);
    /// Weights are positive.
    NodeId sequence(const std::vector<Step>& steps);
    NodeId euclid(std::int64_t pulses, std::int64_t steps, std::int64_t rotation, NodeId child);
    NodeId fast(Rational factor, NodeId child);
    NodeId early(Rational offset, NodeId child);
    NodeId reverse(NodeId child);
    NodeId every(std::int64_t n, NodeId transform, NodeId child);
    NodeId choice(std::vector<NodeId> children, std::uint64_t seed);
    NodeId degrade(double prob, std::uint64_t seed, NodeId child);
    NodeId swing(Rational amount, std::int64_t grid, NodeId child);
    NodeId select(NodeId selector, std::vector<NodeId> options);
    /// A Euclidean rhythm that plays what `source` holds on each pulse.
    NodeId sample(std::int64_t pulses, std::int64_t steps, std::int64_t rotation, NodeId source);

    /// Drops the values that never sound, and ends the builder's use.
    Draft finish(NodeId root);

private:
    NodeId add(Node node);
    bool isAtom(NodeId id) const { return std::holds_alternative<node::Atom>(draft_.arena.nodes[id]); }

    Draft draft_;
    Origin origin_;
    std::unordered_map<std::string, std::uint32_t> valueIndices_;
    std::size_t valueBytes_ = 0;
    std::size_t spent_ = 0;
};

} // namespace rabatz::pattern
