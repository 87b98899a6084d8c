#pragma once

#include "faust/translate/terms.hpp"
#include "faust/translate/translate.hpp"

namespace rabatz::faust {

/// Has libfaust evaluate the source to signals in its normal form, which are the ones that its own back
/// end compiles, and copies them out with their types. Throws Untranslatable.
Terms readSignals(const TranslationRequest& request);

} // namespace rabatz::faust
