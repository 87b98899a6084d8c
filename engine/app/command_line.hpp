#pragma once

namespace rabatz::engine {

/// Does what the arguments and the environment ask. Returns the exit code.
int runCommandLine(int argc, char** argv);

} // namespace rabatz::engine
