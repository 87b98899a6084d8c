#include "ipc/midi/clock_follower.hpp"
#include "tests/support/catch.hpp"

#include <cmath>
#include <functional>
#include <random>

using rabatz::ipc::ClockFollower;

namespace {

/// A master clock that has just sent Start.
struct ClockRig {
    ClockRig() { follower.start(); }

    /// Returns the worst error of phase, in seconds, half way between pulses.
    double play(double seconds, double fromBpm, double toBpm) {
        double worst = 0;
        for (const double start = time; time < start + seconds; ++pulses) {
            const double beatSeconds = 60 / (fromBpm + (toBpm - fromBpm) * (time - start) / seconds);
            lastArrival = std::max(lastArrival, arrival(time));
            follower.pulse(lastArrival);
            const double error = follower.beatAt(time + beatSeconds / 48) - (pulses + 0.5) / 24;
            worst = std::max(worst, std::abs(error) * beatSeconds);
            time += beatSeconds / 24;
        }
        return worst;
    }

    ClockFollower follower;
    std::function<double(double)> arrival = [](double exact) { return exact; };
    double time = 100000;
    double lastArrival = 0;
    int pulses = 0;
};

} // namespace

TEST_CASE("2 ms of jitter and a tempo ramp are followed to within 5 ms", "[clock]") {
    std::mt19937 random(GENERATE(range(0, 6)));
    const bool normal = GENERATE(false, true);
    CAPTURE(normal);
    ClockRig rig;
    rig.arrival = [&](double exact) {
        return exact + (normal ? std::normal_distribution(0.0, 0.002)(random)
                               : std::uniform_real_distribution(-0.002, 0.002)(random));
    };
    rig.play(1, 120, 120);
    CHECK(rig.play(6, 120, 120) < 0.005);
    CHECK(*rig.follower.bpm() == Approx(120).margin(0.2));
    CHECK(rig.play(10, 120, 140) < 0.005);
    CHECK(rig.play(4, 140, 140) < 0.005);
    if (!normal)
        CHECK(rig.play(5, 140, 90) < 0.005);
}

TEST_CASE("pulses that arrive on JACK's periods give a steady tempo", "[clock]") {
    const double period = GENERATE(256, 1024) / 48000.0;
    const double bpm = GENERATE(97, 120, 128, 140, 174);
    CAPTURE(period, bpm);
    ClockRig rig;
    rig.arrival = [&](double exact) { return std::round(exact / period) * period; };
    rig.play(5, bpm, bpm);
    for (int i = 0; i < 20; ++i) {
        CHECK(rig.play(0.4, bpm, bpm) < period / 4);
        CHECK(*rig.follower.bpm() == Approx(bpm).epsilon(0.004));
    }
}

TEST_CASE("a jump in tempo is caught within a second", "[clock]") {
    const double bpm = GENERATE(8, 40, 118, 126, 240);
    CAPTURE(bpm);
    std::mt19937 random(3);
    ClockRig rig;
    rig.arrival = [&](double exact) { return exact + std::uniform_real_distribution(-0.002, 0.002)(random); };
    rig.play(5, 120, 120);
    rig.play(bpm < 10 ? 3 : 1, bpm, bpm);
    CHECK(*rig.follower.bpm() == Approx(bpm).epsilon(0.02));
    // The first slow pulses look like a clock that was cut off, so only the tempo can be known.
    if (bpm > 10)
        CHECK(rig.play(4, bpm, bpm) < 0.005);
}

TEST_CASE("pulses that a driver holds back do not move the beat", "[clock]") {
    const double delay = GENERATE(0.015, 0.1, 0.61, 3.0);
    CAPTURE(delay);
    ClockRig rig;
    rig.play(3, 120, 120);
    rig.lastArrival = rig.time + delay;
    const double worst = rig.play(delay + 0.1, 120, 120);
    if (delay < 0.25)
        CHECK(worst < 0.001);
    CHECK(rig.play(1, 120, 120) < 0.011);
    CHECK(rig.play(1, 120, 120) < 0.001);
    CHECK(*rig.follower.bpm() == Approx(120).margin(0.01));
}

TEST_CASE("a quiet clock keeps its tempo", "[clock]") {
    ClockRig rig;
    CHECK(!rig.follower.bpm());
    rig.play(2, 150, 150);
    CHECK(!rig.follower.quiet(rig.time + 1.9));
    CHECK(rig.follower.quiet(rig.time + 2));
    CHECK(rig.follower.running());
    CHECK(rig.follower.beatAt(rig.time + 4) == Approx(rig.pulses / 24.0 + 10));
    rig.time += 4;
    rig.pulses += 240;
    CHECK(rig.play(1, 150, 150) < 1e-4);
}

TEST_CASE("Start, Stop, Continue and song position set the beat", "[clock]") {
    ClockFollower follower;
    double time = 0;
    const auto hear = [&](std::vector<std::uint8_t> message, int times = 1) {
        for (int i = 0; i < times; ++i)
            REQUIRE(follower.receive(message, time += message[0] == 0xF8 ? 0.025 : 0));
    };
    hear({0xF8}, 25);
    CHECK(follower.running());
    CHECK(follower.beatAt(time) == Approx(1));
    hear({0xFA});
    CHECK(!follower.running());
    time += 0.011;
    hear({0xF8}, 48);
    hear({0xFC});
    hear({0xF8}, 10);
    CHECK(follower.beatAt(time) == 2);
    hear({0xFB});
    hear({0xF8});
    CHECK(follower.beatAt(time + 0.6) == Approx(3));
    hear({0xFC});
    hear({0xF2, 0, 1});
    time += 5;
    hear({0xFB});
    hear({0xF8});
    CHECK(follower.beatAt(time) == Approx(32));
    CHECK(*follower.bpm() == Approx(100));
    CHECK(follower.relocations() == 4);
    CHECK(!follower.receive(std::vector<std::uint8_t>{0x90, 60, 1}, time));
}
