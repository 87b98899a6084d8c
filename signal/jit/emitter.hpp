#pragma once

#include "signal/jit/steps.hpp"

namespace rabatz::signal {

/// Adds an Image's three entry points to the unit's code. Its program has been through countClocks()
/// and guardRings().
void emitEntryPoints(const Unit& unit);

} // namespace rabatz::signal
