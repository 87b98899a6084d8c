#pragma once

#include "audio/node_type.hpp"

#include <filesystem>
#include <memory>

namespace rabatz::audio {

/// Streams a sound file at the engine's rate, with no delay. A file already at that rate is read
/// unchanged. For one thread at a time. Every failure throws, with the path and the cause.
class SoundFileReader {
public:
    SoundFileReader(const std::filesystem::path& path, int sampleRate);
    ~SoundFileReader();
    SoundFileReader(const SoundFileReader&) = delete;
    SoundFileReader& operator=(const SoundFileReader&) = delete;

    /// At most maxChannels.
    int channels() const;
    /// The length that the file's header states, in frames at the engine's rate.
    Frame length() const;

    /// Fills out[channel][frame], with silence after the end of the file.
    void read(float* const* out, int frames);

private:
    struct Stream;
    std::unique_ptr<Stream> stream_;
};

} // namespace rabatz::audio
