#pragma once

#include "audio/node_type.hpp"

#include <filesystem>
#include <vector>

namespace rabatz::audio {

/// A mono or stereo sound in memory, at its own rate.
struct Sample {
    /// Frames of silence before and after each channel, so that interpolation needs no bounds check.
    static constexpr int margin = 272;

    /// Takes one or two channels of equal length.
    Sample(std::vector<std::vector<float>> channels, int rate);

    int sampleRate() const { return sampleRate_; }
    int channels() const { return static_cast<int>(channels_.size()); }
    Frame frames() const { return static_cast<Frame>(channels_[0].size()) - 2 * margin; }
    const float* channel(int index) const { return channels_[index].data() + margin; }

private:
    std::vector<std::vector<float>> channels_;
    int sampleRate_;
};

/// Reads a whole file. Of more than two channels, the odd-numbered ones are averaged to the left and
/// the others to the right. Throws with the path and the cause.
Sample loadSample(const std::filesystem::path& path);

} // namespace rabatz::audio
