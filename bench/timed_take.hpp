#pragma once

#include <sndfile.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include <cmath>
#include <cstdio>
#include <ctime>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace rabatz::bench {

constexpr int sampleRate = 48000;
constexpr int blockFrames = 256;

// These two agree with scores.py.
constexpr float voiceGain = 1.0F / 512;
inline float frequencyOf(int voice, int voices) {
    return 110 * std::exp2(3.0F * static_cast<float>(voice) / static_cast<float>(voices));
}

/// Has `play` fill blocks of interleaved frames, and writes them to a WAV file as a render does. Prints
/// the CPU time that `seconds` of them take, after a second in which envelopes and smoothing settle.
template <typename Play>
void printTimedTake(const std::string& path, int channels, double seconds, const Play& play) {
#ifdef __SSE__
    // Denormals are flushed, as on the audio thread.
    _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
    SF_INFO format{0, sampleRate, channels, SF_FORMAT_WAV | SF_FORMAT_FLOAT, 0, 0};
    const std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file(sf_open(path.c_str(), SFM_WRITE, &format),
                                                           sf_close);
    if (!file)
        throw std::runtime_error(sf_strerror(nullptr));
    sf_command(file.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);

    const int chunkFrames = 65536 / channels;
    std::vector<float> chunk(static_cast<std::size_t>(chunkFrames) * channels);
    const auto cpuSecondsFor = [&](double length) {
        const std::clock_t began = std::clock();
        double played = 0;
        for (; played < length; played += static_cast<double>(chunkFrames) / sampleRate) {
            for (int frame = 0; frame < chunkFrames; frame += blockFrames)
                play(&chunk[frame * channels]);
            sf_writef_float(file.get(), chunk.data(), chunkFrames);
        }
        return static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC * length / played;
    };
    cpuSecondsFor(1);
    std::printf("%f\n", cpuSecondsFor(seconds));
}

} // namespace rabatz::bench
