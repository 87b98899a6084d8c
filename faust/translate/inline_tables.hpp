#pragma once

#include "signal/ir/program.hpp"

namespace rabatz::faust {

/// Computes the entries of a table that is a short formula of the entry's number, such as the sine table of
/// os.osc, where they are read. Lanes do that faster than they gather from memory. Leaves dead code.
signal::Program inlineTables(const signal::Program& program, int sampleRate);

} // namespace rabatz::faust
