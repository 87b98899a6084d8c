#include "faust/compiler.hpp"

#include "faust/backend/compiled_program.hpp"
#include "faust/backend/interface.hpp"
#include "faust/backend/module.hpp"

#include <fmt/format.h>

extern "C" const char* getCLibFaustVersion();

namespace rabatz::faust {

std::string compile(const StagedSources& sources, int sampleRate) {
    try {
        CompiledProgram program;
        program.sampleRate = sampleRate;
        generateModule(sources, [&program](llvm::Module& module) {
            readInterface(descriptionOf(module), program);
            measureState(module, program);
            confineForeignSymbols(module);
            giveTablesTheSampleRate(module);
            addGuards(module);
            program.object = emitObject(module);
        });
        auto blob = program.serialise();
        // Whatever can go wrong in linking and in filling the tables goes wrong here, not in the engine.
        load(blob);
        return blob;
    } catch (const SourceError& error) {
        throw std::runtime_error(sources.explain(error));
    }
}

std::string compilerVersion() {
    return fmt::format("libfaust {}, {}", getCLibFaustVersion(), codeGeneratorVersion());
}

} // namespace rabatz::faust
