#include "audio/stream/sinc_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

namespace rabatz::audio {
namespace {

using FourTaps = float __attribute__((vector_size(16)));
using EightTaps = float __attribute__((vector_size(32)));

double besselI0(double x) {
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-10 * sum; ++k) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

struct SincRead {
    const float* rows;
    int taps;
    int phaseBits;
    const float* const* source;
    Position position;
    Position step;
    float* const* out;
    int frames;
};

[[gnu::always_inline]] inline float sumOfTaps(const FourTaps& taps) {
    const FourTaps pairs = taps + __builtin_shufflevector(taps, taps, 2, 3, 2, 3);
    return pairs[0] + pairs[1];
}

[[gnu::always_inline]] inline float sumOfTaps(const EightTaps& taps) {
    return sumOfTaps(__builtin_shufflevector(taps, taps, 0, 1, 2, 3) +
                     __builtin_shufflevector(taps, taps, 4, 5, 6, 7));
}

template <typename Taps, bool Stereo>
[[gnu::always_inline]] inline void convolve(const SincRead& read) {
    constexpr int width = sizeof(Taps) / sizeof(float);
    const int taps = read.taps;
    const int blendBits = positionBits - read.phaseBits;
    const Position blendMask = (Position{1} << blendBits) - 1;
    const float blendScale = 1.0F / static_cast<float>(blendMask + 1);

    Position position = read.position;
    for (int i = 0; i < read.frames; ++i, position += read.step) {
        const Position first = (position >> positionBits) - taps / 2 + 1;
        const float* row = read.rows + ((position & (oneFrame - 1)) >> blendBits) * taps;
        const float blend = static_cast<float>(position & blendMask) * blendScale;
        Taps left{};
        Taps right{};
        for (int tap = 0; tap < taps; tap += width) {
            Taps below;
            Taps above;
            Taps sound;
            std::memcpy(&below, row + tap, sizeof(Taps));
            std::memcpy(&above, row + taps + tap, sizeof(Taps));
            const Taps weights = below + (above - below) * blend;
            std::memcpy(&sound, read.source[0] + first + tap, sizeof(Taps));
            left += weights * sound;
            if constexpr (Stereo) {
                std::memcpy(&sound, read.source[1] + first + tap, sizeof(Taps));
                right += weights * sound;
            }
        }
        read.out[0][i] = sumOfTaps(left);
        if constexpr (Stereo)
            read.out[1][i] = sumOfTaps(right);
    }
}

#ifdef __x86_64__
[[gnu::target("avx2,fma")]] void convolveWithAvx2(const SincRead& read, bool stereo) {
    if (stereo)
        convolve<EightTaps, true>(read);
    else
        convolve<EightTaps, false>(read);
}
#endif

} // namespace

SincKernel::SincKernel(const Design& design, double stretch)
    : taps_(8 * static_cast<int>(std::ceil(design.taps * stretch / 8))),
      // A stretched filter is smoother, and needs fewer rows.
      phaseBits_(std::max(1, design.phaseBits - static_cast<int>(std::log2(stretch)))) {
#ifdef __x86_64__
    hasAvx2_ = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    const int phases = 1 << phaseBits_;
    rows_.reserve(static_cast<std::size_t>(phases + 1) * taps_);
    std::vector<double> row(taps_);
    for (int phase = 0; phase <= phases; ++phase) {
        double sum = 0;
        for (int tap = 0; tap < taps_; ++tap) {
            const double distance = tap - (reach() - 1) - static_cast<double>(phase) / phases;
            const double angle = std::numbers::pi * distance * design.cutoff / stretch;
            const double edge = distance / reach();
            row[tap] = (angle == 0 ? 1 : std::sin(angle) / angle) *
                       besselI0(design.kaiserBeta * std::sqrt(1 - edge * edge));
            sum += row[tap];
        }
        for (const double weight : row)
            rows_.push_back(static_cast<float>(weight / sum));
    }
}

void SincKernel::read(const float* const* source, int channels, Position position, Position step,
                      float* const* out, int frames) const noexcept {
    const SincRead read{rows_.data(), taps_, phaseBits_, source, position, step, out, frames};
#ifdef __x86_64__
    if (hasAvx2_) {
        convolveWithAvx2(read, channels == 2);
        return;
    }
#endif
    if (channels == 2)
        convolve<FourTaps, true>(read);
    else
        convolve<FourTaps, false>(read);
}

} // namespace rabatz::audio
