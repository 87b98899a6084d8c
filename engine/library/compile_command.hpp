#pragma once

#include <filesystem>
#include <iosfwd>

namespace rabatz::engine {

struct CompileCommand {
    /// A .dsp file or a graph's .json file.
    std::filesystem::path file;
    /// Searched for imports after the file's own folder. May be empty.
    std::filesystem::path dspFolder;
    /// May be empty, for no cache.
    std::filesystem::path cacheFolder;
    int sampleRate = 48000;
    bool emitCpp = false;
    /// Where the result goes, in place of `out`.
    std::filesystem::path output;
};

/// `rabatz-engine compile`: prints the file's ports and controls, or its C++. Returns the exit code.
int runCompileCommand(const CompileCommand& command, std::ostream& out, std::ostream& errors);

} // namespace rabatz::engine
