#pragma once

#include <optional>

namespace rabatz::engine {

/// Compilers run in child processes of this same program, so every `main` that uses a TypeLibrary
/// calls this first. In such a child it does the compile and gives the exit code; elsewhere, nothing.
std::optional<int> runIfCompileWorker(int argc, char** argv);

} // namespace rabatz::engine
