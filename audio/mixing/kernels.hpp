#pragma once

#include <bit>
#include <cstdint>

namespace rabatz::audio {

/// The bits of a sample's absolute value. They order as magnitudes do, with infinity and NaN on top,
/// so one integer maximum finds both the peak and any blow-up.
using Magnitude = std::int32_t;

constexpr Magnitude magnitudeOf(float sample) {
    return std::bit_cast<Magnitude>(sample) & 0x7FFFFFFF;
}
constexpr Magnitude infiniteMagnitude = 0x7F800000;

/// The inner loops of mixing. Every instruction set gives the same samples. `lanes` is 1, 4, 8, 16 or 32.
struct Kernels {
    Magnitude (*peak)(const float* samples, int count);
    void (*scale)(float* out, const float* in, float gain, int count);
    void (*addScaled)(float* out, const float* in, float gain, int count);
    /// Raises peaks[lane] to the peak of that lane.
    void (*lanePeaks)(Magnitude* peaks, const float* in, int lanes, int frames);
    /// Adds each lane times its gain to `sum`. A lane whose gain is 0 is left out, even if it holds NaN.
    void (*addLanes)(float* sum, const float* in, const float* gains, int lanes, int frames);
    /// Sums the lanes of each frame into `out`, and zeroes `sum`.
    void (*foldLanes)(float* out, float* sum, int lanes, int frames);
};

/// The kernels for the widest vectors that this CPU has.
const Kernels& kernels();

} // namespace rabatz::audio
