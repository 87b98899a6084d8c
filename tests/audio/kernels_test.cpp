#include "audio/mixing/kernels.hpp"
#include "tests/support/catch.hpp"

#include <cmath>
#include <random>
#include <vector>

namespace rabatz::audio {
namespace {

/// Noise on each lane, with a gain of its own.
struct LaneNoise {
    static constexpr int frames = 100;

    explicit LaneNoise(int lanes) : lanes(lanes), samples(frames * lanes), gains(lanes), peaks(lanes) {
        std::minstd_rand random(1);
        for (auto* values : {&samples, &gains})
            for (float& value : *values)
                value = std::uniform_real_distribution<float>(-1, 1)(random);
    }

    std::vector<float> mix(int first, int count) {
        std::vector<float> out(count + 15);
        blownUp =
            kernels().mixLanes(out.data(), peaks.data(), &samples[first * lanes], gains.data(), lanes, count);
        out.resize(count);
        return out;
    }

    int lanes;
    std::vector<float> samples;
    std::vector<float> gains;
    std::vector<Magnitude> peaks;
    LaneSet blownUp = 0;
};

TEST_CASE("mixing lanes gives each frame's sum and each lane's peak, however the frames are cut") {
    LaneNoise noise(GENERATE(1, 4, 8, 16, 32));
    const auto whole = noise.mix(0, LaneNoise::frames);
    std::vector<Magnitude> peaks(noise.lanes);
    for (int frame = 0; frame < LaneNoise::frames; ++frame) {
        double sum = 0;
        for (int lane = 0; lane < noise.lanes; ++lane) {
            const float sample = noise.samples[frame * noise.lanes + lane];
            sum += sample * noise.gains[lane];
            peaks[lane] = std::max(peaks[lane], magnitudeOf(sample));
        }
        REQUIRE(std::abs(whole[frame] - sum) < 1e-5);
    }
    CHECK(noise.peaks == peaks);
    CHECK(noise.blownUp == 0);
    for (int count = 1; count < 40; ++count)
        REQUIRE(noise.mix(count, count) == std::vector(&whole[count], &whole[2 * count]));
}

TEST_CASE("a lane that has blown up is named, and is left out of the mix by a gain of 0") {
    LaneNoise noise(GENERATE(1, 4, 8, 16, 32));
    const int lane = noise.lanes - 1;
    noise.gains[lane] = 0;
    const auto clean = noise.mix(0, LaneNoise::frames);
    const auto peaks = noise.peaks;
    noise.samples.back() = GENERATE(NAN, -INFINITY);
    CHECK(noise.mix(0, LaneNoise::frames) == clean);
    CHECK(noise.blownUp == LaneSet{1} << lane);
    CHECK(noise.peaks == peaks);
    noise.mix(0, LaneNoise::frames - 1);
    CHECK(noise.blownUp == 0);
}

TEST_CASE("the limiter touches only what is beyond full scale") {
    const std::vector<float> in{0.25F, -0.999F, 1, 1.001F, -7, INFINITY, -INFINITY, NAN, -NAN};
    std::vector<float> out(in.size());
    kernels().limit(out.data(), in.data(), static_cast<int>(in.size()));
    CHECK(out == std::vector<float>{0.25F, -0.999F, 1, 1, -1, 1, -1, 0, 0});
}

} // namespace
} // namespace rabatz::audio
