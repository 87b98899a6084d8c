#pragma once

#include "signal/ir/program.hpp"

namespace rabatz::faust {

/// Sizes each ring for the longest delay that can be asked of it while the controls keep to their ranges.
/// Throws Untranslatable if a delay has no bound.
void boundDelays(signal::Program& program, int sampleRate);

} // namespace rabatz::faust
