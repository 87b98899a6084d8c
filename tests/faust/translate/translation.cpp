#include "signal/ir/interpreter.hpp"
#include "tests/faust/translate/comparison.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

namespace rabatz::test {
namespace {

signal::Program translatedProgram(const std::string& source, int sampleRate = 48000) {
    faust::Translation translation = translated(R"(import("stdfaust.lib");)" + source, sampleRate);
    INFO(source << ": " << translation.reason);
    REQUIRE(translation.program);
    return std::move(*translation.program);
}

std::vector<double> firstFrames(const std::string& source, int count, int sampleRate = 48000) {
    signal::Interpreter interpreter(translatedProgram(source, sampleRate), sampleRate);
    std::vector<double> frames(count);
    for (double& frame : frames)
        frame = interpreter.step().front();
    return frames;
}

int longestDelay(const std::string& amount) {
    const std::string slider = R"(s = hslider("s", 20, 10, 100, 1);)";
    const signal::Program program = translatedProgram(slider + "process = @(" + amount + ");");
    REQUIRE(program.rings.size() == 1);
    return program.rings.front().maxDelay;
}

} // namespace

TEST_CASE("A translated recursion is whole until something real flows into it", "[translate]") {
    using Frames = std::vector<double>;
    CHECK(firstFrames("process = (*(65537) : +(1)) ~ _;", 4) == Frames{1, 65538, 196611, 393220});
    CHECK(firstFrames("process = (/(2) : +(1)) ~ _;", 3) == Frames{1, 1.5, 1.75});
    CHECK(firstFrames(R"(process = (\(a, b).(b + 1, a * 0.5)) ~ (_, _) : _, !;)", 4) ==
          Frames{1, 1, 1.5, 1.5});
}

TEST_CASE("A translation is made for one sample rate", "[translate]") {
    CHECK(firstFrames("process = ma.SR;", 1, 44100).front() == 44100);
    CHECK(firstFrames("process = rdtable(4, ma.SR + ba.time, 2);", 1, 96000).front() == 96002);
    CHECK(translatedProgram("process = @(int(ma.SR / 4));", 32000).rings.at(0).maxDelay ==
          Approx(8000).margin(1));
}

TEST_CASE("The taps of a signal share one line, and near ones need no ring", "[translate]") {
    CHECK(translatedProgram("process = _ <: @(1), @(2), @(3);").states.size() == 3);
    CHECK(translatedProgram("process = fi.lowpass(4, 500);").rings.empty());
    const signal::Program far =
        translatedProgram(R"(process = _ <: @(70), @(500), @(hslider("d", 0, 0, 90, 1));)");
    REQUIRE(far.rings.size() == 1);
    CHECK(far.rings.front().maxDelay == 500);
}

TEST_CASE("A moving delay gets a line as long as it can become", "[translate]") {
    CHECK(longestDelay("s") == 100);
    CHECK(longestDelay("min(4095, max(0, si.smoo(s)))") == 4095);
    CHECK(longestDelay("min(100000, ma.SR / s)") == 4800);
    CHECK(longestDelay("min(100000, 50 + 50 * os.osc(3))") == 100);
    CHECK(longestDelay("min(100000, s * ma.frac(si.smoo(s)))") == 100);
    CHECK(longestDelay("ba.time & 63") == 63);
    CHECK(longestDelay("min(100000, max(0, ba.sAndH(ba.pulse(9), s)))") == 100);
    CHECK(longestDelay("min(100000, 2 ^ (s / 10))") == 1024);
}

TEST_CASE("A table can be filled from another table", "[translate]") {
    const std::string inner = "inner = waveform{2, 4, 8}, ba.time % 3 : rdtable;";
    CHECK(firstFrames(inner + "process = rdtable(5, inner + 1, 4 - ba.time);", 3) ==
          std::vector<double>{5, 3, 9});
}

TEST_CASE("A table that is a formula of its index is computed in place", "[translate]") {
    CHECK(translatedProgram("process = os.osc(440), os.osccos(3), os.osci(5);").tables.empty());
    CHECK(translatedProgram("process = rdtable(64, sin(0.1 * (ba.time % 5)), ba.time & 63);").tables.size() ==
          1);
    CHECK(firstFrames("process = rdtable(8, 0.5 * (ba.time + 3), 7 - ba.time);", 2) ==
          std::vector<double>{5, 4.5});
}

TEST_CASE("What cannot be translated gets a reason", "[translate]") {
    const auto [source, reason] = GENERATE(table<std::string, std::string>({
        {"process = ma.BS;", "block size"},
        {"process = ma.erf;", "erff"},
        {"process = _ @ _;", "no known bound"},
        {R"(process = control(@(100), button("on"));)", "control or enable"},
        {R"(process = sum(i, 9, control(os.lf_saw(i + 1), nentry("n", 0, 0, 8, 1) == i));)", "run them all"},
        {"process = nothing;", "no signals"},
    }));
    const faust::Translation translation = translated(R"(import("stdfaust.lib");)" + source);
    CHECK_FALSE(translation.program);
    CHECK(translation.lanes == 1);
    CHECK_THAT(translation.reason, mentions(reason));
}

TEST_CASE("A program that lanes would slow down is left to libfaust, with the cause", "[translate]") {
    const auto [source, reason] = GENERATE(table<std::string, std::string>({
        {"process = _ <: sum(i, 16, @(int(freq * (i + 40))));", "differ for each voice"},
        {"process = remainder(_, freq);", "remainder"},
        {"process = @(4000000);", "too large"},
    }));
    const faust::Translation translation = translated(R"(freq = hslider("freq", 200, 30, 900, 1);)" + source);
    CHECK(translation.program);
    CHECK(translation.lanes == 1);
    CHECK_THAT(translation.reason, mentions(reason));
}

TEST_CASE("An attached signal keeps its controls but is not computed", "[translate]") {
    const signal::Program program =
        translatedProgram(R"(process = attach(_, ma.erf(hslider("shown", 0, 0, 1, 0.1))), !;)");
    CHECK(program.controls.at(0).name == "shown");
    CHECK(program.inputs == 2);
    CHECK(program.nodes.size() == 1);
}

TEST_CASE("A translation finds imports in its folders", "[translate]") {
    const ScratchFolder folder;
    folder.write("my parts/level.lib", "level = 0.25;");
    const faust::Translation translation =
        faust::translate({"x.dsp", R"(import("level.lib"); process = level;)", {folder / "my parts"}, 48000});
    REQUIRE(translation.program);
    CHECK(signal::Interpreter(*translation.program, 48000).step().front() == 0.25);
}

TEST_CASE("A deep program is translated", "[translate]") {
    const signal::Program program = translatedProgram("process = seq(i, 30, seq(j, 100, sin));");
    CHECK(program.nodes.size() == 3001);
}

} // namespace rabatz::test
