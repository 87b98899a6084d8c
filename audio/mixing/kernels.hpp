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

/// Bit i stands for lane i.
using LaneSet = std::uint32_t;

/// The inner loops of mixing. No sample depends on where its run starts or ends.
struct Kernels {
    Magnitude (*peak)(const float* samples, int count);
    void (*scale)(float* out, const float* in, float gain, int count);
    void (*addScaled)(float* out, const float* in, float gain, int count);
    /// Clamps to full scale, and turns NaN into 0.
    void (*limit)(float* out, const float* in, int count);
    /// Writes each frame's sum of 1, 4, 8, 16 or 32 lanes, each times its gain, to `out`, which has room
    /// for a multiple of 16 frames. A lane whose gain is 0 is left out, even if it holds NaN.
    /// Returns the lanes that hold NaN or infinity, and raises `peaks` to the peaks of the others.
    LaneSet (*mixLanes)(float* out, Magnitude* peaks, const float* in, const float* gains, int lanes,
                        int frames);
};

/// The kernels for the widest vectors that this CPU has.
const Kernels& kernels();

} // namespace rabatz::audio
