#pragma once

#include "audio/stream/frame_ring.hpp"

#include <algorithm>
#include <atomic>

namespace rabatz::audio {

/// Carries input from its own stream to the output's thread. It keeps one input block in hand, since
/// the two callbacks come in either order, and gives up frames or waits when their clocks drift apart.
class InputFeed {
public:
    static constexpr int maxTake = 1024;

    explicit InputFeed(int channels) : ring_(channels, 1 << 16), taken_(channels, maxTake) {}

    int channels() const { return ring_.channels(); }

    /// Any thread. The most frames that the input gives at once.
    void setBurst(int frames) { burst_ = frames; }

    /// The input's thread.
    void put(const float* const* samples, int frames) noexcept { ring_.write(samples, frames); }

    /// The output's thread, at the start of a callback that will take about `frames`.
    void begin(int frames) noexcept {
        const int wanted = frames + burst_;
        const int available = ring_.available();
        if (available > (flowing_ ? 3 * wanted : wanted))
            ring_.skip(available - wanted);
        flowing_ = flowing_ || available >= wanted;
    }

    /// The output's thread. Gives silence while the input is behind.
    const float* const* take(int frames) noexcept {
        flowing_ = flowing_ && ring_.available() >= frames;
        if (flowing_)
            ring_.read(taken_.data(), frames);
        else
            for (int channel = 0; channel < channels(); ++channel)
                std::fill_n(taken_[channel], frames, 0.0F);
        return taken_.data();
    }

private:
    FrameRing ring_;
    PlanarBuffer taken_;
    std::atomic<int> burst_{0};
    bool flowing_ = false;
};

} // namespace rabatz::audio
