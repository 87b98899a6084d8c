#pragma once

#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <span>
#include <stdexcept>
#include <vector>

namespace rabatz::test {

inline double toneAt(double cyclesPerFrame, double frame) {
    return 0.5 * std::sin(2 * std::numbers::pi * cyclesPerFrame * frame);
}

inline std::vector<float> makeTone(double cyclesPerFrame, int frames) {
    std::vector<float> samples(frames);
    for (int i = 0; i < frames; ++i)
        samples[i] = static_cast<float>(toneAt(cyclesPerFrame, i));
    return samples;
}

/// The largest difference from a tone that began `before` frames earlier, leaving out both ends.
inline double errorFromTone(std::span<const float> samples, double cyclesPerFrame, double before = 0) {
    constexpr std::size_t ends = 600;
    if (samples.size() <= 2 * ends)
        return 1;
    double worst = 0;
    for (std::size_t i = ends; i + ends < samples.size(); ++i)
        worst =
            std::max(worst, std::abs(samples[i] - toneAt(cyclesPerFrame, before + static_cast<double>(i))));
    return worst;
}

inline void saveSound(const std::filesystem::path& path, const std::vector<float>& interleaved, int rate,
                      int channels = 1, int format = SF_FORMAT_WAV | SF_FORMAT_FLOAT) {
    std::filesystem::create_directories(path.parent_path());
    SF_INFO info{0, rate, channels, format, 0, 0};
    SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
    if (file == nullptr)
        throw std::runtime_error(sf_strerror(nullptr));
    sf_write_float(file, interleaved.data(), static_cast<sf_count_t>(interleaved.size()));
    sf_close(file);
}

/// All zero when the file does not open.
inline SF_INFO soundInfo(const std::filesystem::path& path) {
    SF_INFO info{};
    SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
    if (file == nullptr)
        return {};
    sf_close(file);
    return info;
}

} // namespace rabatz::test
