#pragma once

#include <cstddef>

/// What one message may ask for. The limits on patterns are in pattern/pattern.hpp.
namespace rabatz::ipc {

constexpr std::size_t maxLineBytes = std::size_t{8} << 20;
constexpr std::size_t maxJsonDepth = 1024;
constexpr double minBpm = 1;
constexpr double maxBpm = 1000;
constexpr double maxBeatsPerCycle = 128;
constexpr std::size_t maxNodes = 4096;
constexpr int maxVoices = 1024;
constexpr double maxCrossfadeSecs = 3600;
/// For `at`, `dur_secs` and `period_secs`: 31 years, which keeps counts of frames exact in a double.
constexpr double maxSeconds = 1e9;
/// The newest format of saved sessions.
constexpr int sessionVersion = 1;

} // namespace rabatz::ipc
