#pragma once

#include "signal/compiler.hpp"

#include <llvm-c/Types.h>

namespace rabatz::signal {

/// The floats in one vector.
int widthOf(InstructionSet set);
bool hostRuns(InstructionSet set);

/// Turns a module into a relocatable object file. `quickly` gives slower code much sooner.
std::string objectFileOf(LLVMModuleRef module, InstructionSet set, bool quickly);

} // namespace rabatz::signal
