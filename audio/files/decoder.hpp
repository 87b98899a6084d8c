#pragma once

#include "audio/node_type.hpp"

#include <filesystem>
#include <memory>
#include <mutex>
#include <vector>

namespace rabatz::audio {

/// Held while libsndfile opens a file, since it keeps the cause of a failure in a global.
std::mutex& soundFileOpening();

/// Reads any file that libsndfile knows, at its own rate. For one thread at a time. Every failure
/// throws, with the path and the cause.
class Decoder {
public:
    static constexpr int maxRead = 1024;

    explicit Decoder(const std::filesystem::path& path);
    ~Decoder();
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;

    int sampleRate() const { return sampleRate_; }
    int channels() const { return channels_; }
    /// What the header claims, or 0 where it does not say.
    Frame length() const { return length_; }

    /// Reads up to maxRead frames, and fewer only at the end. What is not a number becomes silence.
    int read(float* const* samples);

    [[noreturn]] void fail(const std::string& cause) const;

private:
    struct Handle;

    std::filesystem::path path_;
    std::unique_ptr<Handle> handle_;
    std::vector<float> interleaved_;
    int sampleRate_ = 0;
    int channels_ = 0;
    Frame length_ = 0;
};

} // namespace rabatz::audio
