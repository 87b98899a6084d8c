#pragma once

#include <filesystem>
#include <memory>
#include <vector>

namespace rabatz::audio {

class Encoder;

/// Writes a sound file whole or not at all. The extension picks the format; `.wav` is 32-bit float,
/// and becomes RF64 past 4 GiB. The same samples give the same bytes. For one thread at a time.
/// Every failure throws, with the path and the cause.
class SoundFileWriter {
public:
    SoundFileWriter(const std::filesystem::path& path, int sampleRate, int channels);
    /// Without a commit, leaves nothing behind and replaces nothing.
    ~SoundFileWriter();
    SoundFileWriter(const SoundFileWriter&) = delete;
    SoundFileWriter& operator=(const SoundFileWriter&) = delete;

    /// Appends samples[channel][frame].
    void write(const float* const* samples, int frames);
    /// Finishes the file and gives it its name.
    void commit();

private:
    void flush();

    std::filesystem::path target_;
    std::filesystem::path temporary_;
    int channels_;
    std::vector<float> pending_;
    int pendingFrames_ = 0;
    std::unique_ptr<Encoder> encoder_;
};

} // namespace rabatz::audio
