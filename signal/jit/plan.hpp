#pragma once

#include "signal/ir/rates.hpp"

namespace rabatz::signal {

struct Step {
    enum class Kind : std::uint8_t {
        /// Computes node `id`.
        Compute,
        /// Gives the State node `id` its next value.
        Advance,
        /// Writes output number `id`.
        Output,
    };
    Kind kind;
    Id id;
};

/// Steps that become one function. LLVM's time grows faster than a function's length, so a large
/// program has several parts of each rate.
struct Part {
    Rate rate;
    std::vector<Step> steps;
    /// The part is a stage whose vectors hold successive frames.
    bool acrossFrames = false;
};

/// What runs when, and in which order.
struct Plan {
    /// In the order in which they run. Nodes of constant rate run with those of the control rate.
    std::vector<Part> parts;
    /// Each node's part, or -1 for a Constant or an Input, which each part fetches for itself.
    std::vector<int> partOf;
    /// Whether another part needs the node's value, which then passes through memory.
    std::vector<bool> isShared;
    /// For a sum, the operand (0 or 1) that is a product to be fused with it, or -1.
    std::vector<int> fusedOperand;
    /// Whether the node is such a product, and so has no value of its own.
    std::vector<bool> isFused;
    /// Whether the node is a read of a ring that only one Select may want, and so can often be skipped.
    std::vector<bool> isLazy;
    /// Whether the parts of the frame rate are stages: see stages.hpp. If not, they take turns on each frame.
    bool isStaged = false;
    /// The most frames that one stage runs before the next.
    int spanFrames = 0;
    /// Whether there are so few maths functions at the frame rate that each gets its own code.
    bool inlinesMaths = true;
    /// About the number of instructions.
    std::size_t weight = 0;
    std::size_t frameWeight = 0;

    /// Whether the node has a value for each frame of a span, for a later stage.
    bool isBuffered(Id id) const { return isStaged && isShared[id] && parts[partOf[id]].rate == Rate::Frame; }
};

/// `vectors` is how often each step is repeated to fill the lanes. Without `passes`, all has the frame rate.
Plan makePlan(const Program& program, int lanes, int vectors, bool passes);

} // namespace rabatz::signal
