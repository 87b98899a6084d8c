#include "tests/engine/session/stage.hpp"

#include "audio/nodes/native_type.hpp"
#include "audio/voices/voice_pool.hpp"

namespace rabatz::test {
namespace {

/// Its output is `level` while the gate is up.
constexpr const char* keyedSource = R"(process = button("gate") * hslider("level", 0.125, -1, 1, 0.001);)";

std::string keyedGraph(int voices, const std::string& type = "keyed") {
    return graphJson({nodeJson("k", type, "", voices > 0 ? fmt::format(R"(,"voices":{})", voices) : "")},
                     "k>out");
}

std::string playJson(double level, double seconds) {
    return fmt::format(R"({{"type":"play","node":"k","controls":{{"level":{}}},"dur_secs":{}}})", level,
                       seconds);
}

/// Counts its runs, and is silent.
class CountingVoices final : public audio::VoiceGroup {
public:
    CountingVoices(int& runs, int lanes) : runs_(runs), lanes_(lanes) {}
    void setControl(int /*lane*/, int /*control*/, float /*value*/) noexcept override {}
    void reset(int /*lane*/) noexcept override {}
    bool run(const audio::Block& block) noexcept override {
        std::fill_n(block.outputs[0], block.frames * lanes_, 0.0F);
        ++runs_;
        return true;
    }

private:
    int& runs_;
    int lanes_;
};

} // namespace

TEST_CASE("each note of a chord has a voice, a pitch and controls of its own") {
    Stage stage({44100, 1, GENERATE(false, true)});
    stage.define(
        "pitched",
        R"(process = button("gate") * hslider("freq", 1, 1, 20000, 0.001) * hslider("level", 0.0001, 0, 1, 0.00001);)");
    stage.send(keyedGraph(40, "pitched"));
    stage.send(miniJson("[a2,a3] a4", R"("node":"k","legato":0.5,"controls":{"level":0.001})"));
    stage.send(miniJson("a5", R"("node":"k")", "d2"));
    const auto expected = [](Frame frame) {
        return 0.088 + (frame < 22050 ? 0.33 : frame >= 44100 && frame < 66150 ? 0.44 : 0);
    };
    CHECK(firstMiss(stage.finish(88000), expected, 1e-6) == -1);
}

TEST_CASE("a node's control moves the voices whose notes have not set it") {
    Stage stage({8000, 1});
    stage.define("keyed", keyedSource);
    stage.send(keyedGraph(4));
    stage.send(playJson(0.5, 1));
    stage.send(R"({"type":"play","node":"k","dur_secs":1})");
    stage.goTo(100);
    stage.send(controlJson("k/level", 0.25));
    CHECK(firstMiss(stage.finish(9000), [](Frame frame) {
              return frame < 100 ? 0.625 : frame < 8000 ? 0.75 : 0;
          }) == -1);
}

TEST_CASE("on one voice, the gate is low on the frame before each onset") {
    Stage stage({8000, 1, GENERATE(false, true), 1, GENERATE(1, 500)});
    stage.define("keyed", keyedSource);
    stage.send(keyedGraph(0));
    stage.send(miniJson("x*125", R"("node":"k","legato":3)"));
    stage.goTo(300);
    stage.send(playJson(0.5, 1));
    const auto expected = [](Frame frame) {
        return frame % 128 == 127 || frame == 299 ? 0 : frame >= 300 && frame < 384 ? 0.5 : 0.125;
    };
    CHECK(firstMiss(stage.finish(1000), expected) == -1);
}

TEST_CASE("the oldest voice is stolen without a click, and the new note is on time") {
    Stage stage({48000, 1});
    stage.define("keyed", keyedSource);
    stage.send(keyedGraph(2));
    stage.send(playJson(0.5, 10));
    stage.goTo(100);
    stage.send(playJson(0.25, 10));
    stage.goTo(1000);
    stage.send(playJson(0.001, 10));
    const auto& heard = stage.finish(3000);
    CHECK(heard[1000] == Approx(0.751).margin(1e-6));
    CHECK(largestStep(heard, 200) < 0.003);
    CHECK(heard[1500] == Approx(0.251).margin(1e-6));
}

TEST_CASE("a burst of notes never sounds more voices than the node has") {
    Stage stage({48000, 1});
    stage.define("keyed", keyedSource);
    stage.send(keyedGraph(3));
    for (int note = 0; note < 200; ++note) {
        stage.goTo(note / 10);
        stage.send(playJson(0.01, 1));
    }
    CHECK(stage.finish(1000).back() == Approx(0.03));
}

TEST_CASE("groups of sleeping voices are not run") {
    int runs = 0;
    audio::NodeInfo info;
    info.outputs = 1;
    info.lanes = GENERATE(1, 4, 16);
    info.controls = {{"gate", 0, 0, 1, ""}};
    const audio::NativeType type(info, [&] { return std::make_unique<CountingVoices>(runs, info.lanes); });
    audio::VoicePool pool(type, 256, 48000);
    const audio::Buffers out(1);
    Frame now = 0;
    const auto runsInNextBlock = [&] {
        runs = 0;
        pool.run(
            {nullptr, out.data(), audio::maxRunFrames, 1, std::exchange(now, now + audio::maxRunFrames)});
        return runs;
    };
    CHECK(runsInNextBlock() == 0);
    for (audio::NoteId id = 1; id <= 16; ++id)
        pool.noteOn(id, 0, {});
    while (now < 48000)
        runsInNextBlock();
    CHECK(runsInNextBlock() == 16 / info.lanes);
    for (audio::NoteId id = 1; id <= 16; ++id)
        pool.noteOff(id);
    while (now < 52800)
        runsInNextBlock();
    CHECK(runsInNextBlock() == 0);
}

TEST_CASE("a voice does not sleep through the gap before its echo") {
    Stage stage({8000, 1});
    stage.define("echoing", R"(process = button("gate") * hslider("level", 0, 0, 1, 0.01) <: _ + @(4000);)");
    stage.send(keyedGraph(2, "echoing"));
    stage.send(playJson(0.5, 0.01));
    CHECK(changesIn(stage.finish(8000)) == std::vector<Frame>{0, 80, 4000, 4080});
}

TEST_CASE("held notes sound on through a reload, and end on time") {
    Stage stage({8000, 1, GENERATE(false, true)});
    const int voices = GENERATE(0, 4);
    stage.define("keyed", keyedSource);
    stage.send(keyedGraph(voices));
    const Frame end = GENERATE(2000, 8000);
    stage.send(playJson(0.5, static_cast<double>(end) / 8000));
    stage.goTo(1000);
    stage.define("keyed", std::string(keyedSource) + "// saved again");
    stage.goTo(1500);
    stage.send(keyedGraph(voices * 2));
    CHECK(firstMiss(
              stage.finish(9000), [&](Frame frame) { return frame < end ? 0.5 : 0; }, 1e-6) == -1);
}

TEST_CASE("busy voices give the same samples in any blocks") {
    const auto play = [](bool live, int largestBlock) {
        Stage stage({22050, 2, live, 5, largestBlock});
        stage.send(graphJson({nodeJson("p", "faust:pluck", R"("release":0.05,"gain":0.2)", R"(,"voices":5)"),
                              nodeJson("h", "faust:hat", "", R"(,"voices":20)")},
                             "p>out h>out"));
        stage.send(miniJson("[c4 [e4,g4,b4] d5*3 ~ ~ ~]*3", R"("node":"p")"));
        stage.send(miniJson("x(5,16)*2", R"("node":"h")", "d2"));
        return stage.finish(40000);
    };
    const auto heard = play(false, 2000);
    CHECK(largestStep(heard) > 0.01);
    CHECK((heard == play(true, 23)));
}

TEST_CASE("a node that blows up is silenced alone, named, and tried again") {
    Stage stage({16000, 1});
    const std::string bomb =
        GENERATE(as<std::string>(), "sqrt(x)", "1 / (1 + x)", "(+(1) ~ _) % int(1 + x) * 0.000000001 + x");
    stage.define("bomb",
                 fmt::format(R"(x = hslider("x", 0, -1, 1, 0.01); process = ({}) * 0.000001;)", bomb));
    stage.define("echo", "process = + ~ (@(99) * 0.5);");
    stage.define("steady", steadySource);
    stage.send(
        graphJson({nodeJson("b", "bomb"), nodeJson("s", "steady", R"("level":0.25)"), nodeJson("e", "echo")},
                  "b>e s>e e>out"));
    stage.goTo(4000);
    stage.send(controlJson("b/x", -1));
    CHECK(firstMiss(
              stage.finish(20000), [](Frame) { return 0.5; }, 1e-4, 3000) == -1);
    CHECK_THAT(stage.problems(), mentions("node b (bomb)"));
    stage.send(controlJson("b/x", 1));
    CHECK(stage.finish(60000).back() > 0.5F);
    CHECK(stage.problems().empty());
}

TEST_CASE("what a runaway has flooded is cleared, and it stays quiet") {
    Stage stage({16000, 1});
    stage.define("runaway", "process = +(0.001) ~ *(1.05);");
    stage.define("hall", "process = + ~ (@(499) * 0.5);");
    stage.define("steady", steadySource);
    stage.send(graphJson(
        {nodeJson("r", "runaway"), nodeJson("s", "steady", R"("level":0.25)"), nodeJson("h", "hall")},
        "r>h s>h h>out"));
    CHECK(firstMiss(
              stage.finish(48000), [](Frame) { return 0.5; }, 1e-3, 9000) == -1);
    CHECK_THAT(stage.problems(), mentions("node r (runaway) grew to infinity"));
}

TEST_CASE("a voice that blows up is reset alone") {
    Stage stage({16000, 1});
    stage.define("keyed", R"(process = button("gate") * sqrt(hslider("level", 0, -1, 1, 0.001));)");
    stage.send(keyedGraph(4));
    stage.send(playJson(0.25, 1));
    stage.goTo(100);
    stage.send(playJson(-1, 1));
    stage.goTo(1000);
    stage.send(playJson(0.0625, 1));
    CHECK(firstMiss(
              stage.finish(4000), [](Frame frame) { return frame < 1000 ? 0.5 : 0.75; }, 1e-6) == -1);
    CHECK_THAT(stage.problems(), mentions("that voice was reset"));
}

} // namespace rabatz::test
