#pragma once

#include <cstdint>
#include <vector>

namespace rabatz::audio {

/// A place in a sound, in 2^-32 frames. Whole numbers add up exactly, however long the sound is and
/// however time is cut into blocks.
using Position = std::int64_t;
constexpr int positionBits = 32;
constexpr Position oneFrame = Position{1} << positionBits;

/// A Kaiser-windowed sinc filter that reads a sound between its frames. Immutable.
class SincKernel {
public:
    struct Design {
        /// The filter's length in frames, before it is stretched.
        int taps;
        /// The table has 2^phaseBits rows a frame, and is read linearly between them.
        int phaseBits;
        /// The frequency that is halved, as a share of the Nyquist frequency.
        double cutoff;
        double kaiserBeta;
    };

    /// `stretch` is the largest step, in frames, that must not alias; at least 1.
    SincKernel(const Design& design, double stretch);

    /// Reading at a position touches this many frames after it, and one fewer before.
    int reach() const { return taps_ / 2; }

    /// Reads one or two channels at `position`, `position + step` and so on. Safe on the audio thread.
    void read(const float* const* source, int channels, Position position, Position step, float* const* out,
              int frames) const noexcept;

private:
    int taps_;
    int phaseBits_;
    std::vector<float> rows_;
    bool hasAvx2_ = false;
};

} // namespace rabatz::audio
