#include "faust/translate/translate.hpp"

#include "faust/translate/inline_tables.hpp"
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
    translation.lanes = signal::bestLanes(*translation.program, request.sampleRate);
    translation.reason =
        translation.lanes > 1 ? "its voices run side by side in vector lanes" : "lanes would slow it down";
    return translation;
}

} // namespace rabatz::faust
