#include "audio/files/sound_file_reader.hpp"

#include "audio/files/decoder.hpp"
#include "audio/stream/resampler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

namespace rabatz::audio {

static_assert(Decoder::maxRead <= Resampler::maxWrite);

struct SoundFileReader::Stream {
    Stream(const std::filesystem::path& path, int rate)
        : decoder(path), chunk(decoder.channels(), Decoder::maxRead), sampleRate(rate) {
        if (decoder.channels() > maxChannels)
            decoder.fail(
                fmt::format("it has {} channels, and the limit is {}", decoder.channels(), maxChannels));
        if (decoder.sampleRate() != rate)
            resampler.emplace(decoder.channels(), decoder.sampleRate(), rate);
    }

    void decodeChunk() {
        const int frames = decoder.read(chunk.data());
        for (int channel = 0; channel < chunk.channels(); ++channel)
            std::fill(chunk[channel] + frames, chunk[channel] + Decoder::maxRead, 0.0F);
        if (resampler)
            resampler->write(chunk.data(), Decoder::maxRead);
        used = 0;
    }

    int take(float* const* out, int offset, int frames) {
        if (resampler)
            return resampler->read(out, offset, frames);
        const int count = std::min(frames, Decoder::maxRead - used);
        for (int channel = 0; channel < chunk.channels(); ++channel)
            std::copy_n(chunk[channel] + used, count, out[channel] + offset);
        used += count;
        return count;
    }

    Decoder decoder;
    PlanarBuffer chunk;
    int used = Decoder::maxRead;
    int sampleRate;
    std::optional<Resampler> resampler;
};

SoundFileReader::SoundFileReader(const std::filesystem::path& path, int sampleRate)
    : stream_(std::make_unique<Stream>(path, sampleRate)) {}

SoundFileReader::~SoundFileReader() = default;

int SoundFileReader::channels() const {
    return stream_->decoder.channels();
}

Frame SoundFileReader::length() const {
    const Decoder& decoder = stream_->decoder;
    return (decoder.length() * stream_->sampleRate + decoder.sampleRate() - 1) / decoder.sampleRate();
}

void SoundFileReader::read(float* const* out, int frames) {
    int done = stream_->take(out, 0, frames);
    while (done < frames) {
        stream_->decodeChunk();
        done += stream_->take(out, done, frames - done);
    }
}

} // namespace rabatz::audio
