#include "audio/sampler/sample.hpp"

#include "audio/files/decoder.hpp"
#include "audio/stream/planar_buffer.hpp"

#include <algorithm>

namespace rabatz::audio {
namespace {

constexpr Frame mostSampleValues = Frame{1} << 29;

/// Appends the average of every `stride`th channel from `first` on.
void appendFolded(std::vector<float>& side, PlanarBuffer& chunk, int first, int stride, int frames) {
    const std::size_t at = side.size();
    side.insert(side.end(), chunk[first], chunk[first] + frames);
    int count = 1;
    for (int channel = first + stride; channel < chunk.channels(); channel += stride, ++count)
        for (int i = 0; i < frames; ++i)
            side[at + i] += chunk[channel][i];
    if (count > 1)
        for (int i = 0; i < frames; ++i)
            side[at + i] /= static_cast<float>(count);
}

} // namespace

Sample::Sample(std::vector<std::vector<float>> channels, int rate)
    : channels_(std::move(channels)), sampleRate_(rate) {
    for (std::vector<float>& channel : channels_) {
        channel.reserve(channel.size() + 2 * margin);
        channel.insert(channel.begin(), margin, 0.0F);
        channel.insert(channel.end(), margin, 0.0F);
    }
}

Sample loadSample(const std::filesystem::path& path) {
    Decoder decoder(path);
    const int sides = std::min(2, decoder.channels());
    const auto checkSize = [&](Frame frames) {
        if (frames * sides > mostSampleValues)
            decoder.fail("it would take more memory than the limit of 2 GiB a sample");
    };
    checkSize(decoder.length());
    try {
        std::vector<std::vector<float>> channels(sides);
        for (std::vector<float>& channel : channels)
            channel.reserve(decoder.length() + 2 * Sample::margin);
        PlanarBuffer chunk(decoder.channels(), Decoder::maxRead);
        while (const int frames = decoder.read(chunk.data())) {
            checkSize(static_cast<Frame>(channels[0].size()) + frames);
            for (int side = 0; side < sides; ++side)
                appendFolded(channels[side], chunk, side, sides, frames);
        }
        if (channels[0].empty())
            decoder.fail("it holds no sound");
        return {std::move(channels), decoder.sampleRate()};
    } catch (const std::bad_alloc&) {
        decoder.fail("there is not enough memory");
    }
}

} // namespace rabatz::audio
