#include "faust/translate/translate.hpp"

#include "faust/translate/inline_tables.hpp"
#include "faust/translate/lane_cost.hpp"
#include "faust/translate/lower.hpp"
#include "faust/translate/read_signals.hpp"
#include "signal/compiler.hpp"
#include "signal/passes/passes.hpp"

namespace rabatz::faust {

Translation translate(const TranslationRequest& request) {
    Translation translation;
    try {
        const signal::Program lowered = lowerTerms(readSignals(request), request.sampleRate);
        signal::validate(lowered);
        translation.program = signal::optimise(inlineTables(lowered, request.sampleRate), request.sampleRate);
    } catch (const std::runtime_error& error) {
        translation.reason = error.what();
        return translation;
    }
    const int lanes = signal::bestLanes(*translation.program, request.sampleRate);
    if (lanes == 1) {
        translation.reason = "its code, or its delays and tables, are too large for lanes";
    } else if (const auto why = whyLanesAreSlower(*translation.program, lanes)) {
        translation.reason = "lanes would slow it down: " + *why;
    } else {
        translation.lanes = lanes;
        translation.reason = "its voices run side by side in vector lanes";
    }
    return translation;
}

} // namespace rabatz::faust
