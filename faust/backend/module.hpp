#pragma once

#include "faust/backend/compiled_program.hpp"
#include "faust/sources.hpp"

#include <functional>

namespace llvm {
class Module;
}

// The steps from FAUST text to an object file, in their order. Each throws SourceError.
namespace rabatz::faust {

/// Runs libfaust, and lends `use` a copy of the LLVM module that it generates, before any optimisation.
void generateModule(const StagedSources& sources, const std::function<void(llvm::Module&)>& use);

/// libfaust's JSON description of the program.
std::string descriptionOf(const llvm::Module& module);

/// Fills in the size of a voice and the length of its delay lines, and refuses too large a state.
void measureState(const llvm::Module& module, CompiledProgram& program);

/// Refuses all foreign variables and constants, and foreign functions outside the maths library.
void confineForeignSymbols(llvm::Module& module);

/// libfaust 2.54 never stores the sample rate where the signal that fills a table reads it.
void giveTablesTheSampleRate(llvm::Module& module);

/// Makes an integer division by zero or an index outside its array harmless, and has it call trapSymbol.
void addGuards(llvm::Module& module);

/// Optimises for this CPU.
std::string emitObject(llvm::Module& module);

std::string codeGeneratorVersion();

} // namespace rabatz::faust
