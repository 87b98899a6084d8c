#pragma once

#include "audio/node_type.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace rabatz::faust {

/// The functions that libfaust generates.
constexpr const char* fillTablesSymbol = "classInitmydsp";
constexpr const char* setConstantsSymbol = "instanceConstantsmydsp";
constexpr const char* clearStateSymbol = "instanceClearmydsp";
constexpr const char* computeSymbol = "computemydsp";
/// The engine's function that guarded code calls after a trap.
constexpr const char* trapSymbol = "rabatzTrap";

constexpr std::size_t stateAlignment = 64;

/// What passes from the compiler to the engine.
struct CompiledProgram {
    audio::NodeInfo info;
    int sampleRate = 0;
    /// For each control, the offsets of the floats in a voice's state that it drives.
    std::vector<std::vector<std::size_t>> zones;
    /// A relocatable object file.
    std::string object;

    std::string serialise() const;
    static CompiledProgram deserialise(std::string_view blob);
};

} // namespace rabatz::faust
