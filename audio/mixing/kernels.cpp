#include "audio/mixing/kernels.hpp"

#include <algorithm>
#include <utility>

namespace rabatz::audio {
namespace {

// The loops are written once, and inlined into one wrapper for each instruction set.
#define RABATZ_LOOP [[gnu::always_inline]] static inline

RABATZ_LOOP LaneSet notePeaks(Magnitude* __restrict peaks, const Magnitude* __restrict found, int lanes) {
    LaneSet blownUp = 0;
    for (int lane = 0; lane < lanes; ++lane) {
        const bool finite = found[lane] < infiniteMagnitude;
        blownUp |= static_cast<LaneSet>(!finite) << lane;
        peaks[lane] = std::max(peaks[lane], finite ? found[lane] : 0);
    }
    return blownUp;
}

/// Reads the lanes once, for their peaks and their sum alike.
template <int Lanes, int Width>
struct LaneMixer {
    // NOLINTBEGIN(modernize-use-using): GCC drops a dependent vector_size from an alias.
    typedef float Floats __attribute__((vector_size(Width * 4), aligned(4), may_alias));
    typedef Magnitude Ints __attribute__((vector_size(Width * 4), aligned(4), may_alias));
    // NOLINTEND(modernize-use-using)
    static constexpr int vectors = Lanes / Width;

    Floats gains[vectors];
    Ints heard[vectors];
    Ints peaks[vectors];

    template <int... Index>
    RABATZ_LOOP void addNeighbours(Floats& out, const Floats& a, const Floats& b,
                                   std::integer_sequence<int, Index...> /*indices*/) {
        out =
            __builtin_shufflevector(a, b, (2 * Index)...) + __builtin_shufflevector(a, b, (2 * Index + 1)...);
    }

    /// Packs so many frames into one vector, each as Width / Frames partial sums. Frames beyond `last`
    /// repeat it, so that every frame is summed by the same steps.
    template <int Frames>
    RABATZ_LOOP void pack(LaneMixer& mixer, Floats& out, const float* in, int frame, int last) {
        if constexpr (Frames > 1) {
            Floats early;
            Floats late;
            pack<Frames / 2>(mixer, early, in, frame, last);
            pack<Frames / 2>(mixer, late, in, frame + Frames / 2, last);
            addNeighbours(out, early, late, std::make_integer_sequence<int, Width>());
        } else {
            for (int i = 0; i < vectors; ++i) {
                const Ints bits =
                    *reinterpret_cast<const Ints*>(in + std::min(frame, last) * Lanes + i * Width);
                const Ints magnitude = bits & 0x7FFFFFFF;
                const Ints peak = mixer.peaks[i];
                mixer.peaks[i] = magnitude > peak ? magnitude : peak;
                const Floats share = reinterpret_cast<Floats>(bits & mixer.heard[i]) * mixer.gains[i];
                out = i == 0 ? share : out + share;
            }
        }
    }

    RABATZ_LOOP LaneSet mix(float* out, Magnitude* peaks, const float* in, const float* gains, int frames) {
        LaneMixer mixer{};
        for (int i = 0; i < vectors; ++i) {
            mixer.gains[i] = *reinterpret_cast<const Floats*>(gains + i * Width);
            mixer.heard[i] = mixer.gains[i] != 0;
        }
        Floats sums;
        int frame = 0;
        for (; frame + Width <= frames; frame += Width) {
            pack<Width>(mixer, sums, in + frame * Lanes, 0, Width - 1);
            *reinterpret_cast<Floats*>(out + frame) = sums;
        }
        if (frame < frames) {
            pack<Width>(mixer, sums, in, frame, frames - 1);
            *reinterpret_cast<Floats*>(out + frame) = sums;
        }
        Magnitude found[Lanes];
        for (int i = 0; i < vectors; ++i)
            *reinterpret_cast<Ints*>(found + i * Width) = mixer.peaks[i];
        return notePeaks(peaks, found, Lanes);
    }
};

template <int Widest>
struct Loops {
    RABATZ_LOOP Magnitude peak(const float* samples, int count) {
        Magnitude most = 0;
        for (int i = 0; i < count; ++i)
            most = std::max(most, magnitudeOf(samples[i]));
        return most;
    }

    RABATZ_LOOP void scale(float* __restrict out, const float* __restrict in, float gain, int count) {
        for (int i = 0; i < count; ++i)
            out[i] = in[i] * gain;
    }

    RABATZ_LOOP void addScaled(float* __restrict out, const float* __restrict in, float gain, int count) {
        for (int i = 0; i < count; ++i)
            out[i] += in[i] * gain;
    }

    RABATZ_LOOP void limit(float* __restrict out, const float* __restrict in, int count) {
        // On the bits, since a comparison of floats might trap, and so is not vectorised.
        for (int i = 0; i < count; ++i) {
            const Magnitude magnitude = magnitudeOf(in[i]);
            const Magnitude sign = std::bit_cast<Magnitude>(in[i]) ^ magnitude;
            const Magnitude limited = sign | std::min(magnitude, magnitudeOf(1));
            out[i] = std::bit_cast<float>(magnitude > infiniteMagnitude ? 0 : limited);
        }
    }

    RABATZ_LOOP LaneSet mixLanes(float* out, Magnitude* peaks, const float* in, const float* gains, int lanes,
                                 int frames) {
        if (lanes == 32)
            return LaneMixer<32, Widest>::mix(out, peaks, in, gains, frames);
        if (lanes == 16)
            return LaneMixer<16, Widest>::mix(out, peaks, in, gains, frames);
        if (lanes == 8)
            return LaneMixer<8, std::min(8, Widest)>::mix(out, peaks, in, gains, frames);
        if (lanes == 4)
            return LaneMixer<4, 4>::mix(out, peaks, in, gains, frames);
        if (*gains != 0)
            scale(out, in, *gains, frames);
        else
            std::fill_n(out, frames, 0.0F);
        const Magnitude found = peak(in, frames);
        return notePeaks(peaks, &found, 1);
    }
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define RABATZ_KERNELS(name, width, target)                                                                  \
    struct name {                                                                                            \
        template <auto Loop, typename... Arguments>                                                          \
        target static auto call(Arguments... arguments) {                                                    \
            return Loop(arguments...);                                                                       \
        }                                                                                                    \
        using L = Loops<width>;                                                                              \
        static Kernels table() {                                                                             \
            return {call<L::peak>, call<L::scale>, call<L::addScaled>, call<L::limit>, call<L::mixLanes>};   \
        }                                                                                                    \
    }
// NOLINTEND(bugprone-macro-parentheses)

RABATZ_KERNELS(BaselineKernels, 4, );
#ifdef __x86_64__
RABATZ_KERNELS(Avx2Kernels, 8, __attribute__((target("avx2"))));
RABATZ_KERNELS(Avx512Kernels, 16, __attribute__((target("avx512f,avx512dq"))));
#endif

#undef RABATZ_KERNELS
#undef RABATZ_LOOP

Kernels chooseKernels() {
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return Avx512Kernels::table();
    if (__builtin_cpu_supports("avx2"))
        return Avx2Kernels::table();
#endif
    return BaselineKernels::table();
}

// Chosen at start-up, as a function's static would take a lock on the audio thread.
const Kernels chosenKernels = chooseKernels();

} // namespace

const Kernels& kernels() {
    return chosenKernels;
}

} // namespace rabatz::audio
