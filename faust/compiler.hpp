#pragma once

#include "audio/node_type.hpp"
#include "faust/sources.hpp"

#include <memory>
#include <string>
#include <string_view>

// libfaust's own back end: one voice, as scalar code for this CPU.
namespace rabatz::faust {

/// Machine code and NodeInfo as self-contained bytes. Throws std::runtime_error with "FILE:LINE: cause".
/// libfaust can crash or hang, and serves one thread at a time, so the engine calls this in a child process.
std::string compile(const StagedSources& sources, int sampleRate);

/// Makes compile()'s bytes ready to play, without libfaust. Dropping the type frees its code and tables.
/// The bytes must be whole and come from this program on this CPU. Any thread but the audio thread.
std::unique_ptr<audio::NodeType> load(std::string_view blob);

/// Names libfaust, LLVM and this CPU, for cache keys. Any thread.
std::string compilerVersion();

} // namespace rabatz::faust
