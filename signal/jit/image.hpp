#pragma once

#include "signal/compiler.hpp"

namespace rabatz::signal {

/// The first contents of a stretch of memory, for one lane. Entry i of lane n lies at
/// offset + (i * lanes + n) * entryBytes.
struct Fill {
    std::uint64_t offset = 0;
    std::uint64_t entries = 0;
    std::uint64_t entryBytes = 4;
    /// The first entries. The rest are 0.
    std::string bytes;
};

struct Clock {
    std::int32_t period = 1;
    /// An Int32 for each lane, which the host sets to 1 on that lane's ticks and to 0 between them.
    std::uint64_t tickOffset = 0;
};

/// A compiled program. A group's memory starts with a float for each control and lane.
struct Image {
    audio::NodeInfo info;
    InstructionSet instructionSet = InstructionSet::Sse2;
    std::uint64_t groupBytes = 0;
    /// What a reset writes.
    std::vector<Fill> voiceFills;
    /// The tables that all groups read. They have one lane.
    std::uint64_t sharedBytes = 0;
    std::vector<Fill> sharedFills;
    std::vector<Clock> clocks;
    /// An object file with the three functions below.
    std::string object;
};

/// Each of the functions has this type, and the first two use only `group` and `shared`. The frames
/// from `begin` up to `end`, at least one, are run. `position` + `begin` counts the group's frames.
using EntryPoint = void (*)(std::byte* group, const std::byte* shared, const float* const* inputs,
                            float* const* outputs, std::int32_t begin, std::int32_t end,
                            std::uint32_t position);
/// To be called first, and when a control has changed.
constexpr const char* controlEntry = "rabatz_control";
/// To be called after that one, and on a tick.
constexpr const char* clockEntry = "rabatz_clock";
constexpr const char* frameEntry = "rabatz_frames";

std::string encodeImage(const Image& image);
/// Throws std::runtime_error if the bytes are damaged or of another version.
Image decodeImage(std::string_view blob);

/// Rises with every change to the stored form, or to the code that a program gives.
constexpr int imageVersion = 4;

} // namespace rabatz::signal
