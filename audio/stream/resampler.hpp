#pragma once

#include "audio/stream/planar_buffer.hpp"
#include "audio/stream/sinc_kernel.hpp"

namespace rabatz::audio {

/// Changes the rate of a stream. The first frame out is at the time of the first frame in. For one
/// thread at a time; the methods are safe on the audio thread.
class Resampler {
public:
    static constexpr int maxWrite = 1024;

    Resampler(int channels, int fromRate, int toRate);

    /// Takes up to maxWrite frames. All that is available must have been read.
    void write(const float* const* samples, int frames) noexcept;
    /// How many more frames must be written before `frames` can be read.
    int needed(int frames) const noexcept;
    /// Reads what is available, up to `frames`, into samples[channel] + offset. Returns how many.
    int read(float* const* samples, int offset, int frames) noexcept;

private:
    SincKernel kernel_;
    PlanarBuffer history_;
    int held_;
    Position position_;
    Position step_;
};

} // namespace rabatz::audio
