#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace rabatz::audio {

/// Channels of equal length, zeroed at first, with the array of pointers that planar calls take.
class PlanarBuffer {
public:
    PlanarBuffer(int channels, int frames) : samples_(static_cast<std::size_t>(channels) * frames) {
        for (int channel = 0; channel < channels; ++channel)
            pointers_.push_back(samples_.data() + static_cast<std::size_t>(channel) * frames);
    }
    PlanarBuffer(const PlanarBuffer&) = delete;
    PlanarBuffer& operator=(const PlanarBuffer&) = delete;

    int channels() const { return static_cast<int>(pointers_.size()); }
    float* const* data() { return pointers_.data(); }
    float* operator[](int channel) { return pointers_[channel]; }

private:
    std::vector<float> samples_;
    std::vector<float*> pointers_;
};

/// Copies `frames` frames, from `offset` on, to interleaved samples.
inline void interleave(const float* const* planar, int channels, int offset, int frames, float* out) {
    // With the stride known, the usual cases use vectors.
    if (channels == 1)
        std::copy_n(planar[0] + offset, frames, out);
    else if (channels == 2)
        for (int i = 0; i < frames; ++i) {
            out[2 * i] = planar[0][offset + i];
            out[2 * i + 1] = planar[1][offset + i];
        }
    else
        for (int channel = 0; channel < channels; ++channel)
            for (int i = 0; i < frames; ++i)
                out[i * channels + channel] = planar[channel][offset + i];
}

} // namespace rabatz::audio
