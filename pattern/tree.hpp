#pragma once

#include "pattern/rational.hpp"
#include "pattern/value.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::pattern {

enum class Op : std::uint8_t {
    Atom,
    Silence,
    Cat,
    Stack,
    Alt,
    Fast,
    Slow,
    Early,
    Late,
    Rev,
    Every,
    Euclid,
    Degrade,
    Freeze,
    Warp,
    Mini,
};

/// An operator's name in the protocol.
std::string_view nameOf(Op op);

/// What the words of mini-notation become.
struct MiniTarget {
    enum class Kind : std::uint8_t {
        /// Numbers, as Control values for the label `name`.
        Label,
        /// Notes or `x`, as Play values for the node `name`.
        Node,
        /// Sample names, as Play values for the node `name`.
        Sampler,
        /// Notes, as Note values on `channel`.
        Channel,
    };

    Kind kind = Kind::Label;
    std::string name;
    int channel = 0;
    /// Passed on to each Play.
    ControlValues controls;
    std::optional<double> legato;
};

/// A pattern as it was written. An operator reads only the fields that name it. Pattern checks their
/// ranges, but takes values as they are.
struct Tree {
    Op op = Op::Silence;
    /// Cat, Stack and Alt: the children. Every: the child, then the transform. Atom, Silence and Mini: none.
    /// The others: the one child.
    std::vector<Tree> children;

    /// Atom.
    Value value;
    /// Fast and Slow.
    Rational factor = 1;
    /// Early and Late.
    Rational offset;
    /// Every.
    std::int64_t n = 1;
    /// Euclid.
    std::int64_t pulses = 0;
    std::int64_t steps = 1;
    std::int64_t rotation = 0;
    /// Degrade.
    double prob = 0;
    std::uint64_t seed = 0;
    /// Warp, whose one kind is swing.
    double amount = 0.5;
    std::int64_t grid = 2;
    /// Mini.
    std::string text;
    MiniTarget target;
};

} // namespace rabatz::pattern
