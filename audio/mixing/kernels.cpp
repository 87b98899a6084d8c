#include "audio/mixing/kernels.hpp"

#include <algorithm>
#include <cstring>

namespace rabatz::audio {
namespace {

// The loops are written once, and inlined into one wrapper for each instruction set.
#define RABATZ_LOOP [[gnu::always_inline]] static inline

template <int Width>
struct Vectors {
    // NOLINTBEGIN(modernize-use-using): GCC drops a dependent vector_size from an alias.
    typedef float Floats __attribute__((vector_size(Width * 4), aligned(4), may_alias));
    typedef Magnitude Ints __attribute__((vector_size(Width * 4), aligned(4), may_alias));
    // NOLINTEND(modernize-use-using)

    RABATZ_LOOP void lanePeaks(Magnitude* peaks, const float* in, int lanes, int frames) {
        for (int first = 0; first < lanes; first += Width) {
            Ints even = *reinterpret_cast<Ints*>(peaks + first);
            Ints odd = even;
            // Two frames a turn, so that one maximum need not wait for the other.
            for (int frame = 0; frame < frames; frame += 2) {
                const int next = std::min(frame + 1, frames - 1);
                const Ints a = *reinterpret_cast<const Ints*>(in + frame * lanes + first) & 0x7FFFFFFF;
                const Ints b = *reinterpret_cast<const Ints*>(in + next * lanes + first) & 0x7FFFFFFF;
                even = a > even ? a : even;
                odd = b > odd ? b : odd;
            }
            *reinterpret_cast<Ints*>(peaks + first) = even > odd ? even : odd;
        }
    }

    RABATZ_LOOP void addLanes(float* sum, const float* in, const float* gains, int lanes, int frames) {
        for (int first = 0; first < lanes; first += Width) {
            const Floats gain = *reinterpret_cast<const Floats*>(gains + first);
            const Ints heard = gain != 0;
            for (int at = first; at < frames * lanes; at += lanes) {
                const Ints bits = *reinterpret_cast<const Ints*>(in + at) & heard;
                *reinterpret_cast<Floats*>(sum + at) += reinterpret_cast<Floats>(bits) * gain;
            }
        }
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

    RABATZ_LOOP void lanePeaks(Magnitude* peaks, const float* in, int lanes, int frames) {
        if (lanes == 1)
            *peaks = std::max(*peaks, peak(in, frames));
        else if (lanes >= Widest)
            Vectors<Widest>::lanePeaks(peaks, in, lanes, frames);
        else
            Vectors<4>::lanePeaks(peaks, in, lanes, frames);
    }

    RABATZ_LOOP void addLanes(float* sum, const float* in, const float* gains, int lanes, int frames) {
        if (lanes >= Widest)
            Vectors<Widest>::addLanes(sum, in, gains, lanes, frames);
        else if (lanes > 1)
            Vectors<4>::addLanes(sum, in, gains, lanes, frames);
        else if (*gains != 0)
            addScaled(sum, in, *gains, frames);
    }

    RABATZ_LOOP void foldLanes(float* __restrict out, float* __restrict sum, int lanes, int frames) {
        using Four = typename Vectors<4>::Floats;
        if (lanes == 1)
            std::copy_n(sum, frames, out);
        else
            for (int frame = 0; frame < frames; ++frame) {
                const auto* quads = reinterpret_cast<const Four*>(sum + frame * lanes);
                Four total = quads[0];
                for (int quad = 1; quad < lanes / 4; ++quad)
                    total += quads[quad];
                out[frame] = (total[0] + total[2]) + (total[1] + total[3]);
            }
        std::fill_n(sum, frames * lanes, 0.0F);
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
            return {call<L::peak>,      call<L::scale>,    call<L::addScaled>,                               \
                    call<L::lanePeaks>, call<L::addLanes>, call<L::foldLanes>};                              \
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
