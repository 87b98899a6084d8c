#pragma once

#include "signal/compiler.hpp"

#include <llvm-c/Error.h>
#include <llvm-c/Types.h>

namespace rabatz::signal {

/// The floats in one vector.
int widthOf(InstructionSet set);
bool hostRuns(InstructionSet set);

/// Readies LLVM for this CPU. Any thread may call it, any number of times.
void startLlvm();
/// Throws if LLVM reports an error.
void checkLlvm(LLVMErrorRef error);

/// Turns a module into a relocatable object file. `quickly` gives slower code much sooner.
std::string objectFileOf(LLVMModuleRef module, InstructionSet set, bool quickly);

} // namespace rabatz::signal
