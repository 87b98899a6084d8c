#include "tests/engine/session/stage.hpp"

#include <numbers>

namespace rabatz::test {
namespace {

std::string steadyAt(const std::string& id, double level) {
    return nodeJson(id, "steady", fmt::format(R"("level":{})", level));
}

std::function<double(Frame)> lineBetween(Frame start, Frame end, double from, double to) {
    return [=](Frame frame) {
        return from +
               (to - from) * std::clamp(static_cast<double>(frame - start) / static_cast<double>(end - start),
                                        0.0, 1.0);
    };
}

} // namespace

TEST_CASE("ports map channels as the protocol says") {
    Stage stage({48000, 3});
    stage.define("pair", "process = 0.5, -0.25;");
    stage.define("steady", steadySource);
    stage.define("mono", "process = _;");
    const auto heard = [&](const std::string& cables) {
        stage.send(graphJson(
            {nodeJson("p", "pair"), steadyAt("s", 0.125), nodeJson("g", "gain"), nodeJson("m", "mono")},
            cables));
        stage.finish(1);
        return std::vector{stage.channel(0)[0], stage.channel(1)[0], stage.channel(2)[0]};
    };
    SECTION("channel to channel") {
        CHECK(heard("p>g g>out") == std::vector{0.5F, -0.25F, 0.0F});
    }
    SECTION("mono to all") {
        CHECK(heard("s>g g>out") == std::vector{0.125F, 0.125F, 0.125F});
    }
    SECTION("several into one") {
        CHECK(heard("p>m m>out.in1") == std::vector{0.0F, 0.125F, 0.0F});
    }
    SECTION("single channels add up") {
        CHECK(heard("p.out1>out.in2 s>out.in2 p.out0>out.in0") == std::vector{0.5F, 0.0F, -0.125F});
    }
    SECTION("a gain is as wide as its widest input") {
        CHECK(heard("p>g s>g s>g.in2 g>out") == std::vector{0.625F, -0.125F, 0.25F});
    }
    SECTION("the output is clamped") {
        CHECK(heard("p>out p>g g>out p.out0>out.in0") == std::vector{1.0F, -0.5F, 0.0F});
    }
}

TEST_CASE("what changes is crossfaded linearly") {
    const int rate = GENERATE(22050, 96000);
    Stage stage({rate, 2, GENERATE(false, true), static_cast<unsigned>(rate)});
    stage.define("steady", steadySource);
    stage.send(graphJson({steadyAt("a", 0.5), nodeJson("g", "gain")}, "a>g g>out"));
    stage.goTo(1000);
    Frame length = std::llround(rate / 4.0);
    SECTION("over half a beat") {
        stage.send(graphJson({steadyAt("b", -0.5), nodeJson("g", "gain")}, "b>g g>out"));
    }
    SECTION("once for a whole chain") {
        stage.send(graphJson({steadyAt("b", -0.5), nodeJson("h", "gain")}, "b>h h>out"));
    }
    SECTION("when a type is defined again") {
        stage.define("steady", R"(process = 0 - hslider("level", 0, -1, 1, 0.001);)");
    }
    SECTION("when a connection's gain changes") {
        stage.send(
            R"({"type":"connect","from_node":"a","from_port":"out","to_node":"g","to_port":"in","gain":-1})");
    }
    SECTION("over crossfade_secs") {
        stage.send(graphJson({steadyAt("b", -0.5)}, "b>out", R"(,"crossfade_secs":0.1)"));
        length = rate / 10;
    }
    CHECK(firstMiss(stage.finish(rate / 2), lineBetween(1000, 1000 + length, 0.5, -0.5), 1e-5) == -1);
}

TEST_CASE("nothing is faded until a graph has played") {
    Stage stage;
    stage.define("steady", steadySource);
    stage.goTo(500);
    stage.send(graphJson({steadyAt("a", 0.5)}, "a>out"));
    stage.status();
    stage.send(graphJson({steadyAt("b", 0.25)}, "b>out"));
    CHECK(firstMiss(stage.finish(2000), [](Frame frame) { return frame < 500 ? 0 : 0.25; }) == -1);
}

TEST_CASE("random rewiring never clicks, leaves other paths alone, and sounds the same in any blocks") {
    const unsigned seed = GENERATE(range(1U, 5U));
    const auto play = [&](bool edits, bool live, int largestBlock) {
        Stage stage({16000, 2, live, seed + largestBlock, largestBlock});
        stage.define("steady", steadySource);
        std::mt19937 random(seed);
        const std::vector fixed{nodeJson("x", "oscillator", R"("freq":331)"),
                                nodeJson("y", "oscillator", R"("freq":97,"waveform":1)"),
                                nodeJson("f", "lpf"), nodeJson("q", "gain", R"("gain":0.3)"),
                                steadyAt("s", 0.05)};
        const std::string fixedCables = "x>q y>f f>q y>q q>out.in1 ";
        stage.send(graphJson(fixed, fixedCables));
        for (Frame frame = 0; edits && frame < 40000;) {
            stage.goTo(frame += 1 + static_cast<Frame>(random() % 5000));
            // A chain through a random few of five gains, so that connections often reverse.
            std::string order = "abcde";
            std::shuffle(order.begin(), order.end(), random);
            auto nodes = fixed;
            std::string cables = fixedCables + "s>";
            for (const char id : order.substr(0, 2 + random() % 4)) {
                nodes.push_back(nodeJson({id}, "gain"));
                cables += fmt::format("{0} {0}>", id);
            }
            stage.send(graphJson(nodes, cables + "out.in0"));
        }
        stage.finish(55000);
        return std::pair(stage.channel(0), stage.channel(1));
    };
    const auto edited = play(true, false, 700);
    CHECK(largestStep(edited.first) < 1e-4);
    CHECK(edited.first.back() == 0.05F);
    CHECK((edited.second == play(false, false, 700).second));
    CHECK((edited == play(true, true, 37)));
}

TEST_CASE("a kept node keeps its state, its controls and its automation") {
    Stage stage;
    stage.define("counter", R"(process = (+(1) ~ _) * hslider("step", 0, 0, 1, 0.000001);)");
    stage.send(graphJson({nodeJson("c", "counter", R"("step":0.00001)")}, "c>out.in0"));
    stage.goTo(3000);
    stage.send(graphJson({nodeJson("c", "counter"), nodeJson("g", "gain")}, "c>out.in0 c>g g>out.in1"));
    CHECK(firstMiss(
              stage.finish(20000), [](Frame frame) { return static_cast<double>(frame + 1) * 1e-5; }, 1e-6) ==
          -1);
}

TEST_CASE("the gain starts at its first value, and settles within 10 ms") {
    const int rate = GENERATE(44100, 48000);
    Stage stage({rate});
    stage.define("steady", steadySource);
    stage.send(graphJson({steadyAt("a", 0.25), nodeJson("g", "gain", R"("gain":2)")}, "a>g g>out"));
    stage.goTo(100);
    stage.send(
        GENERATE(as<std::string>(), controlJson("g/gain", 1), R"({"type":"set_master_gain","gain":0.5})"));
    CHECK(firstMiss(stage.finish(2000), lineBetween(100, 100 + rate / 100, 0.5, 0.25), 1e-6) == -1);
    CHECK(stage.channel(0)[100 + rate / 100] == 0.25F);
}

TEST_CASE("the oscillator is clean") {
    const int rate = GENERATE(44100, 96000);
    Stage stage({rate});
    const auto amplitudeAt = [&](double hertz) {
        std::array<double, 2> sum{};
        for (int frame = 0; frame < rate / 10; ++frame) {
            sum[0] += stage.channel(0)[frame] * std::sin(2 * std::numbers::pi * hertz * frame / rate);
            sum[1] += stage.channel(0)[frame] * std::cos(2 * std::numbers::pi * hertz * frame / rate);
        }
        return std::hypot(sum[0], sum[1]) * 20 / rate;
    };
    SECTION("as a sine from phase 0") {
        stage.send(graphJson({nodeJson("o", "oscillator")}, "o>out"));
        CHECK(firstMiss(
                  stage.finish(rate),
                  [&](Frame frame) {
                      return std::sin(2 * std::numbers::pi * 440 * static_cast<double>(frame) / rate);
                  },
                  1e-6) == -1);
    }
    SECTION("as a saw or square") {
        const int waveform = GENERATE(1, 2);
        stage.send(graphJson(
            {nodeJson("o", "oscillator", fmt::format(R"("freq":1730,"waveform":{})", waveform))}, "o>out"));
        stage.finish(rate / 10);
        CHECK(amplitudeAt(1730) == Approx(2 * waveform / std::numbers::pi).epsilon(0.02));
        for (int harmonic = (rate - 8000) / 1730 + 1; harmonic * 1730 < rate; ++harmonic)
            CHECK(amplitudeAt(rate - harmonic * 1730) < 2e-4);
    }
    SECTION("through the two-pole low-pass") {
        stage.send(graphJson({nodeJson("o", "oscillator", R"("freq":1000)"),
                              nodeJson("p", "oscillator", R"("freq":4000)"), nodeJson("f", "lpf")},
                             "o>f p>f f>out"));
        stage.finish(rate / 10);
        CHECK(amplitudeAt(1000) == Approx(0.7071).epsilon(0.02));
        CHECK(amplitudeAt(4000) == Approx(1.0 / 16).epsilon(0.1));
    }
}

TEST_CASE("the low-pass stays stable when its cutoff leaps") {
    Stage stage;
    stage.send(graphJson({nodeJson("o", "oscillator", R"("waveform":1)"), nodeJson("f", "lpf", R"("q":8)"),
                          nodeJson("g", "gain", R"("gain":0.02)")},
                         "o>f f>g g>out"));
    stage.send(miniJson("[20 20000]*9000", R"("label":"f/cutoff")"));
    CHECK(firstMiss(
              stage.finish(48000), [](Frame) { return 0; }, 0.3) == -1);
    CHECK(stage.problems().empty());
}

TEST_CASE("automation follows its shape from its own frame, on the engine's grid") {
    using Shape = std::pair<std::string, double (*)(double)>;
    const auto shape =
        GENERATE(Shape{R"("sine")", [](double t) { return 0.5 + 0.5 * std::sin(2 * std::numbers::pi * t); }},
                 Shape{R"("tri")", [](double t) { return 1 - std::abs(2 * t - 1); }},
                 Shape{R"("ramp")", [](double t) { return t; }},
                 Shape{R"("ramp_down")", [](double t) { return 1 - t; }},
                 Shape{R"("square")", [](double t) { return t < 0.5 ? 1.0 : 0.0; }},
                 Shape{R"("exp")", [](double t) { return t * t; }},
                 Shape{R"("pulse","duty":0.2)", [](double t) { return t < 0.2 ? 1.0 : 0.0; }},
                 Shape{R"("custom","table":[1,0,0.5,0.5])", [](double t) {
                           return t < 0.25 ? 1 : t < 0.5 ? 0 : 0.5;
                       }});
    const bool oneShot = GENERATE(false, true);
    Stage stage({16000, 1, oneShot});
    stage.define("steady", steadySource);
    stage.send(graphJson({steadyAt("n", 0)}, "n>out"));
    stage.goTo(1001);
    stage.send(fmt::format(
        R"({{"type":"set_automation","id":"a","label":"n/level","shape":{},"lo":-0.5,"hi":0.5,"period_secs":0.1,"one_shot":{}}})",
        shape.first, oneShot));
    stage.goTo(1500);
    stage.send(graphJson({nodeJson("n", "steady"), nodeJson("g", "gain")}, "n>out"));
    const auto expected = [&](Frame frame) {
        const Frame elapsed = std::max<Frame>(frame / 64 * 64 - 1001, 0);
        return frame < 1001 ? 0
                            : shape.second(static_cast<double>(oneShot ? std::min<Frame>(elapsed, 1600)
                                                                       : elapsed % 1600) /
                                           1600) -
                                  0.5;
    };
    CHECK(firstMiss(stage.finish(6000), expected, 1e-6) == -1);

    CHECK(stage.status().automations.size() == (oneShot ? 0 : 1));
    if (!oneShot)
        stage.send(R"({"type":"clear_automation","id":"a"})");
    stage.send(controlJson("n/level", 1));
    CHECK(firstMiss(
              stage.finish(7000), [](Frame) { return 1; }, 0, 6001) == -1);
}

TEST_CASE("adc_input reads its own channel, or the default one") {
    Stage stage;
    stage.input = [](Frame frame) { return static_cast<float>(frame % 100) / 100; };
    stage.send(graphJson({nodeJson("a", "adc_input"), nodeJson("b", "adc_input", R"("channel":0)")},
                         "a>out.in0 b>out.in1"));
    stage.goTo(1234);
    stage.send(R"({"type":"start_input","channel":1})");
    CHECK(firstMiss(stage.finish(3000), [&](Frame frame) {
              return frame < 1234 ? stage.input(frame) : -stage.input(frame);
          }) == -1);
    CHECK(firstMiss(stage.channel(1), stage.input) == -1);
}

} // namespace rabatz::test
