#pragma once

#include "signal/ir/program.hpp"

namespace rabatz::signal {

/// How often each node is an operand, a state's next value or an output.
std::vector<int> countUses(const Program& program);

/// Whether each node must be computed exactly as written. Before a comparison, a rounding or an index,
/// a last bit can move a phase's wrap by a whole frame; before a root or a logarithm, it can turn 0 into NaN.
std::vector<bool> exactNodes(const Program& program);

/// The longest that a sound can take to come out of the program's memory, in frames.
audio::Frame memoryFramesOf(const Program& program);

/// Finds the operands that one frame must wait for from the frame before.
class Feedback {
public:
    static constexpr int notInLoop = -1'000'000'000;

    explicit Feedback(const Program& program);

    /// Higher for an operand that is ready later within the feedback loop of `user`.
    int lateness(Id user, Id operand) const {
        return loops_[user] == loops_[operand] ? lateness_[operand] : notInLoop;
    }

private:
    std::vector<int> loops_;
    std::vector<int> lateness_;
};

} // namespace rabatz::signal
