#pragma once

#include "audio/mixing/kernels.hpp"
#include "audio/node_type.hpp"

#include <algorithm>

namespace rabatz::audio {

/// 36 dB over full scale. A node that was this loud before it blew up has flooded what it feeds.
constexpr Magnitude floodingMagnitude = magnitudeOf(64);

/// Zeroes one lane of every channel from its first NaN or infinity on. Returns the peak of what is left.
inline Magnitude cutAtBlowUp(float* const* channels, int count, int frames, int lanes = 1, int lane = 0) {
    Magnitude peak = 0;
    bool cut = false;
    for (int at = lane; at < frames * lanes; at += lanes) {
        for (int channel = 0; channel < count; ++channel)
            cut = cut || magnitudeOf(channels[channel][at]) >= infiniteMagnitude;
        for (int channel = 0; channel < count; ++channel) {
            if (cut)
                channels[channel][at] = 0;
            peak = std::max(peak, magnitudeOf(channels[channel][at]));
        }
    }
    return peak;
}

inline void silence(const Block& block) {
    for (int channel = 0; channel < block.channels; ++channel)
        std::fill_n(block.outputs[channel], block.frames, 0.0F);
}

} // namespace rabatz::audio
