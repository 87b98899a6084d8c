#include "audio/files/encoder.hpp"
#include "audio/files/wav_header.hpp"

#include <algorithm>
#include <bit>

namespace rabatz::audio {
namespace {

static_assert(std::endian::native == std::endian::little, "samples are written as they lie in memory");

constexpr std::int64_t wavHeaderBytes = 94;

class WavEncoder final : public Encoder {
public:
    WavEncoder(std::unique_ptr<OutputFile> file, int sampleRate, int channels)
        : file_(std::move(file)), sampleRate_(sampleRate), channels_(channels) {
        checkpoint();
    }

    /// Writes of 256 KiB cost the kernel half as much as ones of 32 KiB.
    int mostFrames() const override { return std::max(chunkFrames, 65536 / channels_); }

    void write(const float* interleaved, int frames) override {
        file_->writeAt(end(), interleaved, sizeof(float) * channels_ * frames);
        frames_ += frames;
    }

    void checkpoint() final {
        const std::string header = wavHeader(sampleRate_, channels_, frames_);
        file_->writeAt(0, header.data(), header.size());
    }

    void finish() override {
        if (file_->size() > end())
            file_->truncate(end());
        checkpoint();
        file_->close();
    }

private:
    std::int64_t end() const { return wavHeaderBytes + frames_ * channels_ * 4; }

    std::unique_ptr<OutputFile> file_;
    int sampleRate_;
    int channels_;
    Frame frames_ = 0;
};

} // namespace

std::string wavHeader(int sampleRate, int channels, Frame frames) {
    constexpr std::int64_t seeDs64 = 0xFFFFFFFF;
    constexpr int ieeeFloat = 3;
    const std::int64_t frameBytes = channels * 4;
    const std::int64_t dataBytes = frames * frameBytes;
    const std::int64_t riffBytes = wavHeaderBytes - 8 + dataBytes;
    const bool large = riffBytes >= seeDs64;

    std::string header;
    const auto number = [&](std::int64_t value, int bytes) {
        for (int i = 0; i < bytes; ++i)
            header += static_cast<char>(value >> (8 * i));
    };
    const auto chunk = [&](const char* name, std::int64_t bytes) {
        header += name;
        number(bytes, 4);
    };

    chunk(large ? "RF64" : "RIFF", large ? seeDs64 : riffBytes);
    header += "WAVE";
    chunk(large ? "ds64" : "JUNK", 28);
    for (const std::int64_t size : {riffBytes, dataBytes, frames})
        number(large ? size : 0, 8);
    number(0, 4);
    chunk("fmt ", 18);
    number(ieeeFloat, 2);
    number(channels, 2);
    number(sampleRate, 4);
    number(sampleRate * frameBytes, 4);
    number(frameBytes, 2);
    number(32, 2);
    number(0, 2);
    chunk("fact", 4);
    number(large ? seeDs64 : frames, 4);
    chunk("data", large ? seeDs64 : dataBytes);
    return header;
}

std::unique_ptr<Encoder> makeWavEncoder(std::unique_ptr<OutputFile> file, int sampleRate, int channels) {
    return std::make_unique<WavEncoder>(std::move(file), sampleRate, channels);
}

} // namespace rabatz::audio
