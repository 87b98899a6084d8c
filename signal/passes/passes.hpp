#pragma once

#include "signal/ir/program.hpp"

#include <optional>

namespace rabatz::signal {

/// Folds constants and exact identities, and shares equal subexpressions. With a sample rate,
/// that is folded too. Samples stay the same, but for the sign of a zero.
Program simplify(const Program& program, std::optional<double> sampleRate);

/// Drops the nodes, states, rings and tables that no output needs. Inputs and controls stay.
Program removeDeadCode(const Program& program);

/// Both of the above. Takes and returns a valid program, in time linear in its size.
Program optimise(const Program& program, std::optional<double> sampleRate);

} // namespace rabatz::signal
