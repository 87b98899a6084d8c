#pragma once

#include "audio/node_type.hpp"
#include "audio/stream/planar_buffer.hpp"

#include <algorithm>
#include <atomic>

namespace rabatz::audio {

/// A wait-free queue of planar frames from one thread to one other.
class FrameRing {
public:
    FrameRing(int channels, int capacity) : buffer_(channels, capacity), capacity_(capacity) {}

    int channels() const { return buffer_.channels(); }
    int available() const { return static_cast<int>(written_ - read_); }

    /// The writer's thread. Takes all of the frames, or none when they do not fit.
    bool write(const float* const* samples, int frames) noexcept {
        if (frames > capacity_ - available())
            return false;
        const int at = static_cast<int>(written_ % capacity_);
        const int first = std::min(frames, capacity_ - at);
        for (int channel = 0; channel < channels(); ++channel) {
            std::copy_n(samples[channel], first, buffer_[channel] + at);
            std::copy_n(samples[channel] + first, frames - first, buffer_[channel]);
        }
        written_ += frames;
        return true;
    }

    /// The reader's thread. `frames` is at most available(), here and in skip().
    void read(float* const* samples, int frames) noexcept {
        const int at = static_cast<int>(read_ % capacity_);
        const int first = std::min(frames, capacity_ - at);
        for (int channel = 0; channel < channels(); ++channel) {
            std::copy_n(buffer_[channel] + at, first, samples[channel]);
            std::copy_n(buffer_[channel], frames - first, samples[channel] + first);
        }
        skip(frames);
    }

    void skip(int frames) noexcept { read_ += frames; }

private:
    PlanarBuffer buffer_;
    int capacity_;
    std::atomic<Frame> written_{0};
    std::atomic<Frame> read_{0};
};

} // namespace rabatz::audio
