#pragma once

#include <string>

namespace rabatz::engine {

/// Differs between any two builds of this program, libfaust or LLVM, and between kinds of CPU. Any thread.
const std::string& compilerIdentity();

} // namespace rabatz::engine
