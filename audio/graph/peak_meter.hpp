#pragma once

#include "audio/mixing/kernels.hpp"
#include "audio/node_type.hpp"

#include <algorithm>
#include <atomic>
#include <vector>

namespace rabatz::audio {

/// The peak of each channel over the last 100 ms, to the nearest run.
class PeakMeter {
public:
    PeakMeter(int sampleRate, int channels)
        : channels_(channels), runs_(sampleRate / 10 / maxRunFrames + 1),
          peaks_(static_cast<std::size_t>(runs_) * channels) {}

    /// Audio thread. The stretch does not cross a multiple of maxRunFrames.
    void add(const float* const* samples, Frame start, int frames) noexcept {
        for (int channel = 0; channel < channels_; ++channel) {
            auto& peak = peaks_[start / maxRunFrames % runs_ * channels_ + channel];
            const Magnitude before = start % maxRunFrames == 0 ? 0 : peak.load(std::memory_order_relaxed);
            peak.store(std::max(before, kernels().peak(samples[channel], frames)), std::memory_order_relaxed);
        }
    }

    /// Any thread.
    std::vector<float> peaks() const {
        std::vector<float> most(channels_);
        for (std::size_t i = 0; i < peaks_.size(); ++i)
            most[i % channels_] = std::max(most[i % channels_],
                                           std::bit_cast<float>(peaks_[i].load(std::memory_order_relaxed)));
        return most;
    }

private:
    int channels_;
    int runs_;
    std::vector<std::atomic<Magnitude>> peaks_;
};

} // namespace rabatz::audio
