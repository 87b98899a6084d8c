#pragma once

#include "faust/translate/terms.hpp"

namespace rabatz::faust {

/// The optimised program for the terms' outputs, with its rings sized. Throws Untranslatable.
signal::Program lowerTerms(const Terms& terms, int sampleRate);

} // namespace rabatz::faust
