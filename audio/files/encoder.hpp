#pragma once

#include "audio/files/output_file.hpp"

#include <filesystem>
#include <memory>

namespace rabatz::audio {

/// Turns interleaved frames into a file of one format. For one thread at a time. Failures throw.
class Encoder {
public:
    /// Lossy encoders give the same bytes only for the same cuts, so callers write this many frames
    /// at a time where that matters, and never more than mostFrames.
    static constexpr int chunkFrames = 4096;

    /// Creates `path` in the format that the extension of `shownAs` names. A refusal touches no file.
    static std::unique_ptr<Encoder> create(const std::filesystem::path& path,
                                           const std::filesystem::path& shownAs, int sampleRate, int channels,
                                           bool overwrite);
    virtual ~Encoder() = default;

    /// How many frames a write may take, and takes at the least cost.
    virtual int mostFrames() const { return chunkFrames; }
    virtual void write(const float* interleaved, int frames) = 0;
    /// Makes the file valid as it stands.
    virtual void checkpoint() = 0;
    /// Closes the file. After a failed write it keeps what it can.
    virtual void finish() = 0;
};

std::unique_ptr<Encoder> makeWavEncoder(std::unique_ptr<OutputFile> file, int sampleRate, int channels);
/// `format` is a libsndfile format.
std::unique_ptr<Encoder> makeSndfileEncoder(std::unique_ptr<OutputFile> file, int format, int sampleRate,
                                            int channels);

} // namespace rabatz::audio
