#include "tests/engine/session/stage.hpp"

#include "ipc/parse.hpp"

#include <thread>

namespace rabatz::test {
namespace {

using Notes = std::vector<std::pair<Frame, int>>;
const std::string toMidi = R"("channel":0)";

std::string longNote(int pitch, double cycles, const std::string& slot = "d1") {
    return fmt::format(
        R"({{"cmd":"SetPattern","slot":"{}","pattern":{{"op":"Atom","value":{{"type":"Note","channel":0,"note":{},"velocity":9,"dur":{}}}}}}})",
        slot, pitch, cycles);
}

std::string bpmJson(double bpm) {
    return fmt::format(R"({{"cmd":"SetBpm","bpm":{}}})", bpm);
}

/// An edit that leaves the thirteen-step scale as it is, but makes the scheduler take its queue back.
std::string harmlessEdit(std::mt19937& random) {
    switch (random() % 5) {
    case 0:
        return bpmJson(200 + static_cast<double>(random() % 800'000) / 1000);
    case 1:
        return fmt::format(R"({{"cmd":"SetBeatsPerCycle","beats":{}}})",
                           0.5 + static_cast<double>(random() % 12) / 4);
    case 2:
        return miniJson("0 .. 12", toMidi);
    case 3:
        return miniJson("0 .. 12", toMidi, "d1", fmt::format(R"(,"quantize":[1,{}])", 1 + random() % 13));
    default:
        return fmt::format(R"({{"cmd":"Batch","quantize":[1,13],"commands":[{}]}})",
                           bpmJson(300 + static_cast<double>(random() % 700)));
    }
}

} // namespace

TEST_CASE("controls land on the frame nearest to their exact time") {
    const int rate = GENERATE(22050, 44100, 48000, 96000);
    Stage stage({rate, 2, GENERATE(false, true), static_cast<unsigned>(rate)});
    stage.define("steady", steadySource);
    stage.send(graphJson({nodeJson("n", "steady")}, "n>out"));
    stage.send(bpmJson(533));
    stage.send(miniJson("[0.25 0.5]*5.5", R"("label":"n/level")"));
    const auto changes = changesIn(stage.finish(rate));
    REQUIRE(changes.size() == 25);
    for (Frame step = 0; step < 25; ++step)
        CHECK(changes[step] == (2 * step * rate * 240 + 533 * 11) / (2 * 533 * 11));
}

TEST_CASE("onsets are exact after 24 simulated hours") {
    const int rate = GENERATE(44100, 192000);
    engine::Timeline timeline(rate, false);
    timeline.edit({ipc::SetBpm{133.7}});
    timeline.edit({ipc::SetBeatsPerCycle{3.5}});
    timeline.edit({std::get<ipc::SetPattern>(ipc::parseRequest(miniJson("[60*3]/7", toMidi)).command)});
    std::mt19937 random(7);
    pattern::Wide count = 0;
    int misses = 0;
    for (const Frame day = Frame{rate} * 86400; timeline.frame() < day;) {
        std::vector<engine::Cue> cues;
        timeline.advance(std::min<Frame>(day, timeline.frame() + static_cast<Frame>(random() % (20 * rate))),
                         cues);
        for (const auto& cue : cues)
            if (cue.kind == engine::Cue::Kind::onset) {
                // Onset n is at 7n/3 cycles, each of 3.5 * 60 / 133.7 seconds.
                const pattern::Wide numerator = count++ * 7 * 2100 * rate;
                misses += cue.frame != (2 * numerator + 3 * 1337) / (2 * 3 * 1337) ? 1 : 0;
            }
    }
    CHECK(misses == 0);
    CHECK(static_cast<int>(count) == 23575);
}

TEST_CASE("random edits and tempo changes play each onset once, live as in a render") {
    const unsigned seed = GENERATE(range(1U, 7U));
    const auto play = [&](bool live) {
        Stage stage({seed % 2 == 0 ? 8000 : 11025, 1, live, live ? seed : seed + 100});
        std::mt19937 random(seed);
        stage.send(miniJson("0 .. 12", toMidi));
        Frame frame = 0;
        for (int edit = 0; edit < 200; ++edit) {
            stage.goTo(frame += static_cast<Frame>(random() % 3 == 0 ? random() % 3 : random() % 900));
            stage.send(harmlessEdit(random));
        }
        stage.send(R"({"cmd":"HushAll"})");
        stage.finish(frame + 2000);
        const auto notes = stage.noteOns();
        REQUIRE(notes.size() > 200);
        std::size_t inOrder = 0;
        while (inOrder < notes.size() && notes[inOrder].second == static_cast<int>(inOrder % 13))
            ++inOrder;
        CHECK(inOrder == notes.size());
        CHECK(stage.midi().size() == 2 * notes.size());
        return stage.midi();
    };
    CHECK((play(true) == play(false)));
}

TEST_CASE("edits that race the audio thread neither double nor lose an onset", "[threads]") {
    Stage stage({8000, 1, true});
    stage.define("steady", steadySource);
    stage.send(graphJson({nodeJson("n", "steady")}, "n>out"));
    stage.send(miniJson("0.125 0.25 0.375 0.5 0.625 0.75 0.875", R"("label":"n/level")", "steps"));
    auto& conductor = stage.session().conductor();
    std::vector<float> heard;
    // The audio thread runs flat out, held back only so far that it stays within the queued events.
    std::atomic<Frame> allowed = 0;
    std::atomic<bool> done = false;
    std::thread audio([&] {
        std::array<float, 16> block{};
        float* out = block.data();
        for (Frame frame = 0; !done; std::this_thread::yield())
            if (frame < allowed) {
                conductor.processor().process(nullptr, 0, &out, frame, block.size());
                heard.insert(heard.end(), block.begin(), block.end());
                frame += block.size();
            }
    });
    std::mt19937 random(3);
    while (conductor.processor().renderedFrames() < 100'000) {
        stage.session().advance(conductor.nextFrame());
        allowed = conductor.processor().renderedFrames() + 200;
        stage.send(harmlessEdit(random));
        while (conductor.processor().renderedFrames() + 100 < allowed)
            std::this_thread::yield();
    }
    done = true;
    audio.join();

    const auto changes = changesIn(heard);
    REQUIRE(changes.size() > 100);
    std::size_t inOrder = 0;
    while (inOrder < changes.size() && heard[changes[inOrder]] == static_cast<float>(inOrder % 7 + 1) / 8)
        ++inOrder;
    CHECK(inOrder == changes.size());
    CHECK(conductor.processor().lateEvents() == 0);
}

TEST_CASE("a change that comes too late for its frame is not sent") {
    audio::ControlLink link;
    auto change = std::make_unique<audio::Change>();
    std::unique_ptr<audio::EventBatch> events;
    link.close(257);
    CHECK_FALSE(link.trySend(256, change, events));
    link.close(513);
    CHECK(link.take() == nullptr);
    CHECK(link.trySend(513, change, events));
    link.close(769);
    const std::unique_ptr<audio::ControlLink::Parcel> parcel(link.take());
    REQUIRE(parcel);
    CHECK(parcel->change);
}

TEST_CASE("quantize and from-zero keep to the bar grid") {
    Stage stage({8000, 1, GENERATE(false, true)});
    stage.send(miniJson("60 61", toMidi));
    stage.goTo(100);
    SECTION("the old pattern plays until the bar") {
        stage.send(miniJson("70 71", toMidi, "d1", R"(,"quantize":[1,1])"));
        stage.finish(30000);
        CHECK(stage.noteOns() == Notes{{0, 60}, {8000, 61}, {16000, 70}, {24000, 71}});
    }
    SECTION("a hush cancels what waits") {
        stage.send(miniJson("70 71", toMidi, "d1", R"(,"quantize":[1,1])"));
        stage.send(R"({"cmd":"Hush","slot":"d1"})");
        stage.finish(30000);
        CHECK(stage.noteOns() == Notes{{0, 60}});
    }
    SECTION("a batch changes tempo and pattern on one bar line") {
        stage.send(fmt::format(R"({{"cmd":"Batch","quantize":[1,1],"commands":[{},{}]}})", bpmJson(240),
                               miniJson("70 71", toMidi)));
        stage.finish(23000);
        CHECK(stage.noteOns() == Notes{{0, 60}, {8000, 61}, {16000, 70}, {20000, 71}});
    }
    SECTION("the cycle in which it takes effect is the slot's cycle 0") {
        stage.goTo(20000);
        stage.send(
            R"({"cmd":"SetPatternFromZero","slot":"d1","pattern":{"op":"Mini","text":"<[1 2] 3>","channel":0}})");
        stage.finish(33000);
        CHECK(stage.noteOns() == Notes{{0, 60}, {8000, 61}, {16000, 60}, {24000, 2}, {32000, 3}});
        const auto found =
            std::get<ipc::Events>(stage.ask(R"({"cmd":"Query","slot":"d1","from":[2,1],"to":[3,1]})").body);
        REQUIRE(found.events.size() == 1);
        CHECK(found.events[0].begin == 2);
    }
}

TEST_CASE("MIDI notes are never stuck or cut short") {
    using Midi = std::vector<Stage::Midi>;
    Stage stage({8000, 1, GENERATE(false, true)});
    SECTION("a hush ends a note at once, and a new pattern lets it run") {
        stage.send(longNote(60, 0.5));
        stage.send(longNote(61, 0.5, "d2"));
        stage.goTo(1000);
        stage.send(R"({"cmd":"Hush","slot":"d1"})");
        stage.send(miniJson("~", toMidi, "d2"));
        stage.finish(20000);
        CHECK((stage.midi() ==
               Midi{{0, {144, 60, 9}}, {0, {144, 61, 9}}, {1000, {128, 60, 0}}, {8000, {128, 61, 0}}}));
    }
    SECTION("an earlier note's end does not cut a later one") {
        stage.send(longNote(60, 1.25));
        stage.finish(31000);
        CHECK((stage.midi() == Midi{{0, {144, 60, 9}}, {16000, {128, 60, 0}}, {16000, {144, 60, 9}}}));
    }
    SECTION("a note's length follows the tempo") {
        stage.send(longNote(60, 0.5));
        stage.goTo(4000);
        stage.send(bpmJson(240));
        stage.finish(9000);
        CHECK((stage.midi() == Midi{{0, {144, 60, 9}}, {6000, {128, 60, 0}}}));
    }
}

TEST_CASE("the MIDI clock starts, and pulses 24 times a beat") {
    Stage stage({48000, 1, true, 1, 700, true});
    stage.finish(24001);
    REQUIRE(stage.midi().size() == 26);
    CHECK(stage.midi()[0].bytes == std::vector{0xFA});
    for (int pulse = 0; pulse <= 24; ++pulse)
        CHECK((stage.midi()[pulse + 1] == Stage::Midi{pulse * 1000, {0xF8}}));
}

TEST_CASE("a gate that a slot left up comes down") {
    Stage stage({8000, 1, GENERATE(false, true)});
    stage.define("gated", R"(process = button("gate");)");
    stage.send(graphJson({nodeJson("n", "gated")}, "n>out"));
    stage.send(miniJson("1 0", R"("label":"n/gate")"));
    stage.goTo(1000);
    Frame down = 1000;
    SECTION("on a hush") {
        stage.send(R"({"cmd":"Hush","slot":"d1"})");
    }
    SECTION("on a pattern that does not write it") {
        stage.send(miniJson("60", toMidi));
    }
    SECTION("but is left to a pattern that does") {
        stage.send(miniJson("1 0 ~ ~", R"("label":"n/gate")"));
        down = 4000;
    }
    CHECK(changesIn(stage.finish(15000)) == std::vector<Frame>{0, down});
}

TEST_CASE("a slot that is too dense for the tempo is named, and the others play on") {
    Stage stage({8000, 1});
    stage.send(R"({"cmd":"SetBeatsPerCycle","beats":0.0001})");
    stage.send(miniJson("1*100000", R"("label":"nowhere")", "dense"));
    stage.send(miniJson("60/10000", toMidi));
    stage.goTo(2000);
    const auto problem = stage.problems();
    CHECK_THAT(problem, mentions("slot dense is losing events"));
    stage.finish(4100);
    CHECK(stage.problems() == problem);
    CHECK(stage.noteOns() == Notes{{0, 60}, {4000, 60}});
}

TEST_CASE("after a stall, playing resumes in phase with no burst") {
    Stage stage({8000, 1, true});
    stage.send(miniJson("0 .. 15", toMidi));
    stage.goTo(2500);
    stage.stall(16000 * 100);
    stage.finish(16000 * 100 + 4500);
    CHECK(stage.noteOns() == Notes{{0, 0}, {1000, 1}, {2000, 2}, {1603000, 3}, {1604000, 4}});
    CHECK(stage.midi().size() == 9);
}

} // namespace rabatz::test
