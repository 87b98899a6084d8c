#pragma once

#include "audio/node_type.hpp"

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace rabatz::audio {

/// Records a take on a thread of its own, in any format of SoundFileWriter. The file on disk is
/// kept valid as it grows, so a take survives the death of the process.
class Recorder {
public:
    /// Creates the file. Throws when it cannot, or when it exists and `overwrite` is false.
    Recorder(const std::filesystem::path& path, int sampleRate, int channels, bool overwrite);
    /// Finishes. The audio thread must have let go.
    ~Recorder();
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    /// Audio thread. Appends samples[channel][frame]. What the disk is seconds too slow for is dropped.
    void push(const float* const* samples, int frames) noexcept;

    // The rest is for any other thread.

    /// Writes all that was pushed. Pushing faster than real time drops nothing when this is called
    /// at least once for each second of sound.
    void drain();
    /// Writes the rest and closes the file. Later pushes are ignored. A failure shows in problems().
    void finish();

    const std::filesystem::path& path() const;
    Frame framesWritten() const;
    /// A failed write, which ends the take there, and dropped frames. Never waits for the disk.
    std::vector<std::string> problems() const;

private:
    struct Take;
    std::unique_ptr<Take> take_;
};

} // namespace rabatz::audio
