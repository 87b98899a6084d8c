#pragma once

#include "audio/graph/processor.hpp"

#include <filesystem>
#include <optional>
#include <string>

namespace rabatz::engine {

/// What serving and rendering share.
struct EngineOptions {
    std::filesystem::path dspFolder;
    std::filesystem::path cacheFolder;
    audio::Format format;
    int blockSize = 256;
    bool midiClock = false;
};

/// An empty path or name stands for none.
struct ServeOptions {
    std::filesystem::path socket;
    std::string audio = "auto";
    std::string device;
    std::string midi = "auto";
    std::string midiOut;
    std::string midiIn;
    bool midiSync = false;
    std::string oscOut = "127.0.0.1:57120";
    std::string oscIn;
    std::filesystem::path load;
    std::filesystem::path record;
    std::filesystem::path state;
    bool greeting = false;
};

struct RenderOptions {
    /// "-" is standard input.
    std::filesystem::path score;
    std::filesystem::path output;
    std::optional<double> seconds;
    std::optional<double> cycles;
    std::filesystem::path input;
    std::filesystem::path events;
    bool replies = false;
};

} // namespace rabatz::engine
