#pragma once

#include "signal/jit/code.hpp"

namespace rabatz::signal {

/// Calls the C library's function for each lane. `b` is ignored by functions of one operand.
Vec callLibrary(Op op, Vec a, Vec b);

/// Mod, or a function from Sin to Hypot, on Float32, for all lanes at once.
/// docs/signal-compiler.md states the accuracy.
Vec approximate(Op op, Vec a, Vec b);

} // namespace rabatz::signal
