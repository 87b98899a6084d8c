#include "tests/engine/session/stage.hpp"

#include "engine/io/clock_sync.hpp"

namespace rabatz::test {

TEST_CASE("notes stay within 5 ms of a jittery clock that speeds up, and keep its last tempo") {
    constexpr int rate = 8000;
    // From 100 BPM, one more each second.
    const auto timeOfBeat = [](double beat) { return 1 + std::sqrt(100 * 100 + 120 * beat) - 100; };
    Stage stage({rate, 1, true});
    stage.send(R"({"cmd":"SetClockSource","source":"midi"})");
    engine::ClockSync sync;
    std::mt19937 random(GENERATE(1, 2, 3));
    std::uniform_real_distribution<double> jitter(-0.002, 0.002);
    const auto hear = [&](std::uint8_t status, double time) { sync.receive(std::array{status}, time); };

    constexpr int beats = 60;
    int pulse = 0;
    hear(0xFC, 0);
    double nextPulse = timeOfBeat(0);
    for (Frame frame = 0; frame < 37 * rate; frame += 32) {
        stage.goTo(frame);
        // A frame is heard 10 ms after it is planned.
        const double heard = static_cast<double>(frame) / rate;
        for (; pulse < beats * 24 && nextPulse <= heard - 0.01;
             nextPulse = timeOfBeat(++pulse / 24.0) + jitter(random)) {
            if (pulse == 0)
                hear(0xFA, nextPulse);
            hear(0xF8, nextPulse);
        }
        auto& conductor = stage.session().conductor();
        if (const auto steer = sync.steer(conductor.timeline().transport(), frame, heard))
            conductor.edit({*steer});
        if (frame == 0)
            stage.send(miniJson("0 1 2 3", R"("channel":0)"));
    }

    const auto notes = stage.noteOns();
    REQUIRE(notes.size() > beats + 6);
    const auto timeOfNote = [&](std::size_t note) { return static_cast<double>(notes[note].first) / rate; };
    double worst = 0;
    for (int beat = 0; beat < beats; ++beat) {
        CHECK(notes[beat].second == beat % 4);
        // The first beat is over before its pulse is known, and the second is still learning the tempo.
        if (beat >= 2)
            worst = std::max(worst, std::abs(timeOfNote(beat) - timeOfBeat(beat)));
    }
    CHECK(worst < 0.005);
    CHECK(timeOfNote(notes.size() - 1) - timeOfNote(notes.size() - 2) ==
          Approx(timeOfBeat(beats) - timeOfBeat(beats - 1)).epsilon(0.01));
}

} // namespace rabatz::test
