#include "audio/device/pump.hpp"
#include "audio/device/runaway_guard.hpp"
#include "tests/audio/tones.hpp"
#include "tests/support/catch.hpp"

#include <random>

using namespace rabatz::audio;
using namespace rabatz::test;
using namespace std::chrono_literals;

namespace {

/// A pump on a clock that the test moves, which plays a tone and remembers its input.
struct PumpRig final : DeviceClient {
    PumpRig() { pump.start(*this, zero); }

    void process(const float* const* in, int inChannels, float* const* out, Frame start,
                 int frames) noexcept override {
        skipped += start - next;
        next = start + frames;
        for (int i = 0; i < frames; ++i)
            out[0][i] = out[1][i] = static_cast<float>(toneAt(0.01, static_cast<double>(start + i)));
        if (inChannels > 0)
            heard.insert(heard.end(), in[0], in[0] + frames);
    }

    void callFromCard(Pump::Clock::duration time, int frames = 480, int rate = 48000,
                      Resampler* resampler = nullptr) {
        played.resize(played.size() + frames);
        pump.runCard({&played[played.size() - frames], 1, frames, false}, rate, resampler, zero + time);
    }

    Pump::Time zero = Pump::Time() + 1h;
    Pump pump{48000, 2, zero};
    Frame next = 0;
    Frame skipped = 0;
    std::vector<float> played;
    std::vector<float> heard;
};

} // namespace

TEST_CASE("the null back end catches up with a small delay and jumps over a stall", "[device]") {
    PumpRig rig;
    rig.pump.standIn();
    for (int i = 0; i < 50; ++i)
        rig.pump.runNull(480, rig.zero + 95ms);
    CHECK(rig.next == 4800);
    CHECK(rig.skipped == 0);
    for (int i = 0; i < 50; ++i)
        rig.pump.runNull(480, rig.zero + 1s);
    CHECK(rig.next == 48480);
    CHECK(rig.skipped == 48000 - 4800);
    CHECK(rig.pump.clock().timeOf(48000) == rig.zero + 1s);
}

TEST_CASE("a card goes on after an xrun and jumps after a stall", "[device]") {
    PumpRig rig;
    rig.callFromCard(0ms);
    for (auto time = 200ms; time < 1s; time += 10ms)
        rig.callFromCard(time);
    CHECK(rig.skipped == 0);
    CHECK(rig.pump.clock().timeOf(rig.next) == rig.zero + 1s);
    rig.callFromCard(2s);
    CHECK(rig.skipped == 48000);
}

TEST_CASE("time goes on from a card to the null back end and back", "[device]") {
    PumpRig rig;
    rig.callFromCard(0ms);
    rig.pump.runNull(480, rig.zero + 20ms);
    CHECK(rig.next == 480);
    rig.pump.standIn();
    for (auto time = 20ms; time < 1s; time += 5ms)
        rig.pump.runNull(480, rig.zero + time);
    rig.callFromCard(1s);
    CHECK(!rig.pump.standingIn());
    CHECK(rig.next == 48480);
    CHECK(rig.skipped == 0);
    rig.pump.stop();
    rig.callFromCard(1010ms);
    CHECK(rig.next == 48480);
}

TEST_CASE("the frame clock follows a drifting card through jitter", "[device]") {
    PumpRig rig;
    std::mt19937 random(1);
    const auto period = 10ms + 2us;
    for (int i = 0; i < 1000; ++i)
        rig.callFromCard(i * period + std::chrono::microseconds(random() % 3000));
    CHECK(std::chrono::abs(rig.pump.clock().timeOf(rig.next) - (rig.zero + 1000 * period)) < 300us);
    CHECK(rig.pump.clock().frameAt(rig.pump.clock().timeOf(4'000'000'001)) == 4'000'000'001);
}

TEST_CASE("a card at another rate plays in tune", "[device]") {
    const int rate = GENERATE(22050, 44100, 96000);
    const int block = GENERATE(64, 4096);
    PumpRig rig;
    Resampler resampler(1, 48000, rate);
    for (int done = 0; done < 10000; done += block)
        rig.callFromCard(std::chrono::microseconds(1'000'000LL * done / rate), block, rate, &resampler);
    CHECK(errorFromTone(rig.played, 480.0 / rate) < 1e-5);
}

TEST_CASE("input arrives whole whichever callback comes first", "[device]") {
    PumpRig rig;
    InputFeed& feed = rig.pump.input(1);
    feed.setBurst(480);
    const auto tone = makeTone(0.0123, 48000);
    std::mt19937 random(GENERATE(1, 2, 3, 4));
    for (int i = 0; i < 100; ++i) {
        const float* const block[] = {&tone[i * 480]};
        const bool inputFirst = random() % 2 == 0;
        if (inputFirst)
            feed.put(block, 480);
        rig.callFromCard(i * 10ms);
        if (!inputFirst)
            feed.put(block, 480);
    }
    const auto settled = rig.heard.begin() + 1440;
    const auto source = std::search(tone.begin(), tone.end(), settled, rig.heard.end());
    CHECK(source - tone.begin() >= 480);
    CHECK(source - tone.begin() <= 1440);
}

TEST_CASE("the load meter gives shares and quantiles", "[device]") {
    LoadMeter meter;
    CHECK(meter.quantile(0.5) == 0);
    meter.add(0.02, 0.01);
    for (int i = 0; i < 999; ++i)
        meter.add(0.001, 0.01);
    CHECK(meter.load() == Approx(0.1).epsilon(0.01));
    CHECK(meter.quantile(0.99) == Approx(0.001).epsilon(0.1));
    CHECK(meter.quantile(1) == Approx(0.02).epsilon(0.1));
}

TEST_CASE("a card that stops pacing its callbacks is told from one that bursts", "[device]") {
    RunawayGuard guard;
    auto now = RunawayGuard::Time() + 1h;
    for (int i = 0; i < 10000; ++i)
        guard.admit(now += i % 20 == 0 ? 199ms : 0ms, 0.01);
    CHECK(!guard.tripped());
    for (int i = 0; i < 70; ++i)
        guard.admit(now += 100us, 0.01);
    CHECK(!guard.admit(now + 1s, 0.01));
}
