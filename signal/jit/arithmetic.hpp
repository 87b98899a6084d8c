#pragma once

#include "signal/jit/code.hpp"

// The IR's arithmetic as LLVM instructions, with the meanings that Op gives.
namespace rabatz::signal {

Vec emitCast(Vec value, Type type);
/// Floor, Ceil, Trunc, Round or Rint.
Vec emitRounding(Op op, Vec value);
/// Returns truths, not numbers.
Vec emitComparison(Op op, Vec a, Vec b);

/// How a function such as sin is computed.
enum class MathsStyle : std::uint8_t {
    /// By a polynomial, in place: the fastest code.
    Inline,
    /// By the same polynomial in a function of its own: the same values from less code.
    Outlined,
    /// By the C library, lane by lane.
    Library,
};

/// Any primitive from Neg on but a comparison. `b` is empty for those with one operand.
Vec emitArithmetic(Op op, Vec a, Vec b, MathsStyle style);

/// Whether MathsStyle matters to this node.
bool isMathsFunction(const Node& node);

} // namespace rabatz::signal
