// The benchmark's voice, written by hand with one voice a lane: what generated code can hope for.
//     hand_lanes VOICES OUT.wav SECONDS
#include "bench/timed_take.hpp"

#include <array>
#include <numbers>

namespace {

using namespace rabatz::bench;

#if defined(__AVX512F__)
constexpr int lanes = 16;
#elif defined(__AVX__)
constexpr int lanes = 8;
#else
constexpr int lanes = 4;
#endif
/// Vectors a turn, so that some work while others wait for their last frame.
constexpr int together = 4;
using Floats = float __attribute__((vector_size(lanes * sizeof(float))));

/// A saw, a Butterworth low-pass in direct form, and a linear envelope with the gate held.
struct Voices {
    Floats phase{}, step{};
    Floats b0{}, a1{}, a2{}, z1{}, z2{};
    Floats level{}, slope{};

    void start(int lane, float freq, float cutoff) {
        const float k = std::tan(std::numbers::pi_v<float> * cutoff / sampleRate);
        const float norm = 1 / (1 + std::numbers::sqrt2_v<float> * k + k * k);
        step[lane] = 2 * freq / sampleRate;
        b0[lane] = k * k * norm;
        a1[lane] = 2 * (k * k - 1) * norm;
        a2[lane] = (1 - std::numbers::sqrt2_v<float> * k + k * k) * norm;
        slope[lane] = 1 / (0.005F * sampleRate);
    }

    Floats tick() {
        constexpr float sustain = 0.3F;
        constexpr float decay = (sustain - 1) / (0.15F * sampleRate);
        phase += step;
        phase = phase >= 1 ? phase - 2 : phase;
        const Floats w = phase - a2 * z2 - a1 * z1;
        const Floats filtered = b0 * (w + 2 * z1 + z2);
        z2 = z1;
        z1 = w;
        slope = level >= 1 ? decay : slope;
        level += slope;
        const Floats floor = slope < 0 ? sustain : Floats{};
        level = level > floor ? level : floor;
        return filtered * level;
    }
};

} // namespace

int main(int argc, char** argv) try {
    const std::vector<std::string> args(argv + 1, argv + argc);
    const int count = std::stoi(args.at(0));
    std::vector<std::array<Voices, together>> groups((count - 1) / (together * lanes) + 1);
    for (int voice = 0; voice < count; ++voice)
        groups[voice / lanes / together][voice / lanes % together].start(voice % lanes,
                                                                         frequencyOf(voice, count), 800);

    printTimedTake(args.at(1), 1, std::stod(args.at(2)), [&](float* out) {
        std::array<Floats, blockFrames> sums{};
        for (auto& stored : groups) {
            auto group = stored;
            for (Floats& sum : sums)
#pragma GCC unroll 4
                for (Voices& voices : group)
                    sum += voices.tick();
            stored = group;
        }
        for (int frame = 0; frame < blockFrames; ++frame) {
            float total = 0;
            for (int lane = 0; lane < lanes; ++lane)
                total += sums[frame][lane];
            out[frame] = total * voiceGain;
        }
    });
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
