#pragma once

#include "signal/ir/program.hpp"

#include <optional>
#include <string>

namespace rabatz::signal::cpp {

struct VoiceOptions {
    /// This many of the last outputs are kept in `peeks` and not written out.
    std::size_t peeks = 0;
    /// Set for a table's generator: the type of its one output. Its inputs are silent.
    std::optional<Type> tableType;
};

/// `struct NAME`, which runs one voice of a program once it has been zeroed. Its interface is
/// `bool start(float sampleRate)`, `reset()`, `run(ins, outs, frames)`, `params`, `changed` and `peeks`.
std::string voiceStruct(const Program& program, const std::string& name, const VoiceOptions& options);

} // namespace rabatz::signal::cpp
