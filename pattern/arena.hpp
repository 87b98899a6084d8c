#pragma once

#include "pattern/bjorklund.hpp"
#include "pattern/pattern.hpp"

#include <cstdint>
#include <variant>
#include <vector>

namespace rabatz::pattern {

/// An index into Arena::nodes.
using NodeId = std::uint32_t;

/// Every arena's first node. Whatever can never sound is compiled to it.
constexpr NodeId silent = 0;

/// The few forms to which all operators and mini-notation are compiled.
namespace node {

struct Silence {};

/// One event a cycle.
struct Atom {
    std::uint32_t value;
};

struct Stack {
    std::vector<NodeId> children;
};

/// In cycle c, each share holds its child's cycle c. Silent shares are left out.
struct Sequence {
    struct Share {
        std::int64_t begin;
        std::int64_t end;
        NodeId child;
    };
    std::vector<Share> shares;
    /// The length of a cycle, in the unit of the shares.
    std::int64_t total;
};

/// A Sequence with the same child on every pulse.
struct Euclid {
    Bjorklund rhythm;
    NodeId child;
};

/// Plays the child's time (scale * t + shift) / den at time t. The scale is positive.
struct Move {
    std::int64_t scale;
    std::int64_t shift;
    std::int64_t den;
    NodeId child;
};

struct Reverse {
    NodeId child;
};

struct Every {
    std::int64_t n;
    NodeId transform;
    NodeId child;
};

/// One child a cycle, by chance.
struct Choice {
    std::vector<NodeId> children;
    std::uint64_t seed;
};

struct Degrade {
    double prob;
    std::uint64_t seed;
    NodeId child;
};

struct Swing {
    Rational amount;
    /// Pairs of grid cells in a cycle.
    std::int64_t pairs;
    NodeId child;
};

/// A patterned argument: while an event of the selector lasts, the option that its value names plays.
struct Switch {
    NodeId selector;
    std::vector<NodeId> options;
};

/// The events of `pulses`, each with the values that `source` holds at its onset.
struct Sample {
    NodeId pulses;
    NodeId source;
};

/// The events of the first `period` cycles of a pattern that then repeats, in order. Never empty.
struct Table {
    std::vector<Event> events;
    std::int64_t period;
};

} // namespace node

using Node = std::variant<node::Silence, node::Atom, node::Stack, node::Sequence, node::Euclid, node::Move,
                          node::Reverse, node::Every, node::Choice, node::Degrade, node::Swing, node::Switch,
                          node::Sample, node::Table>;

struct Arena {
    std::vector<Node> nodes{node::Silence{}};
    std::vector<Value> values;
    NodeId root = silent;

    NodeId add(Node node) {
        nodes.push_back(std::move(node));
        return static_cast<NodeId>(nodes.size() - 1);
    }
};

/// Calls `action` with each child whose values `parent` passes on: not with selectors or pulses.
template <typename Action>
void forEachSource(const Node& parent, const Action& action) {
    std::visit(
        [&](const auto& form) {
            if constexpr (requires { form.child; })
                action(form.child);
            if constexpr (requires { form.transform; })
                action(form.transform);
            if constexpr (requires { form.source; })
                action(form.source);
            if constexpr (requires { form.children; })
                for (const NodeId child : form.children)
                    action(child);
            if constexpr (requires { form.options; })
                for (const NodeId option : form.options)
                    action(option);
            if constexpr (requires { form.shares; })
                for (const auto& share : form.shares)
                    action(share.child);
        },
        parent);
}

} // namespace rabatz::pattern
