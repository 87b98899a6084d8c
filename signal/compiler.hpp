#pragma once

#include "audio/node_type.hpp"
#include "signal/ir/program.hpp"

#include <memory>
#include <string>
#include <string_view>
#include <vector>

// The JIT. Every function here may be called from any thread but the audio thread.
namespace rabatz::signal {

enum class InstructionSet : std::uint8_t { Sse2, Avx2, Avx512, Neon };

/// The sets that this CPU runs, the best last.
std::vector<InstructionSet> hostInstructionSets();
std::string_view nameOf(InstructionSet set);

struct CompileOptions {
    /// 1, 4, 8, 16 or 32. Each works on every instruction set.
    int lanes = 1;
    double sampleRate = 48000;
    /// When off, every node runs on every frame, as it was written.
    bool passes = true;
    InstructionSet instructionSet = hostInstructionSets().back();
    /// Becomes NodeInfo::backendReason. The back end is "signal" with one lane, and "lanes" with more.
    std::string backendReason;
};

/// Machine code, tables and NodeInfo as self-contained bytes. Throws ProgramError.
std::string compile(const Program& program, const CompileOptions& options);

/// Makes compile()'s bytes ready to play. Throws std::runtime_error if they are damaged, or were
/// made by another version or for another CPU. Dropping the type frees its code.
std::unique_ptr<audio::NodeType> load(std::string_view blob);

/// The floats in one of this CPU's vectors.
int hostLanes();

/// The lanes that play many voices of this program fastest on this CPU; 1 where lanes do not pay.
int bestLanes(const Program& program, double sampleRate = 48000);

/// Names the code generator, LLVM and this CPU's instruction set, for cache keys.
std::string compilerVersion();

} // namespace rabatz::signal
