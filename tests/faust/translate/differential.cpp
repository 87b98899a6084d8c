#include "faust/instruments.hpp"
#include "signal/compiler.hpp"
#include "tests/faust/translate/comparison.hpp"
#include "tests/support/catch.hpp"

#include <algorithm>
#include <fstream>
#include <map>
#include <set>
#include <sstream>

namespace rabatz::test {
namespace {

/// For worstDifference(): 60 dB below the sound, or 40 dB where the program magnifies rounding, so that two
/// right answers in floats lie that far apart: poles next to the unit circle, or a filter after a gliding
/// saw.
double toleranceOf(const std::string& name) {
    const std::set<std::string> sensitive{"play_wah", "play_djembe", "play_marimba", "play_smoothed"};
    return sensitive.contains(name) ? 1e-2 : 1e-3;
}

std::map<std::string, std::string> differentialPrograms() {
    std::stringstream file;
    file << std::ifstream(RABATZ_SOURCE_DIR "/tests/faust/translate/programs.lib").rdbuf();
    const std::string text = file.str();
    std::map<std::string, std::string> programs;
    for (std::string line; std::getline(file, line);) {
        if (line.starts_with("play_")) {
            const std::string name = line.substr(0, line.find(' '));
            programs[name].append(text).append("process = ").append(name).append(";");
        }
    }
    return programs;
}

/// One vector of each instruction set that this CPU has, then what the engine would choose.
std::vector<signal::CompileOptions> laneWidths(int chosenLanes) {
    std::vector<signal::CompileOptions> widths;
    for (const signal::InstructionSet set : signal::hostInstructionSets()) {
        widths.emplace_back().instructionSet = set;
        widths.back().lanes = set == signal::InstructionSet::Avx512 ? 16
                              : set == signal::InstructionSet::Avx2 ? 8
                                                                    : 4;
    }
    if (chosenLanes > 1 && chosenLanes != widths.back().lanes)
        widths.emplace_back().lanes = chosenLanes;
    return widths;
}

bool makesSound(const std::vector<float>& take) {
    return std::any_of(take.begin(), take.end(), [](float sample) { return std::abs(sample) > 1e-3f; });
}

/// Returns whether the engine would play it in lanes. It is compared in lanes either way.
bool checkAgainstLibfaust(const std::string& name, const std::string& source) {
    INFO(name);
    const auto reference = libfaustType(source);
    const Takes expected = playVoices(*reference, audio::maxLanes);
    CHECK(std::any_of(expected.begin(), expected.end(), makesSound));

    const faust::Translation translation = translated(source);
    INFO(translation.reason);
    REQUIRE(translation.program);
    for (const signal::CompileOptions& options : laneWidths(translation.lanes)) {
        INFO(options.lanes << " lanes of " << signal::nameOf(options.instructionSet));
        const auto type = signal::load(signal::compile(*translation.program, options));
        REQUIRE(describePorts(type->info()) == describePorts(reference->info()));
        CHECK(worstDifference(expected, playVoices(*type, audio::maxLanes)) < toleranceOf(name));
    }
    return translation.lanes > 1;
}

} // namespace

TEST_CASE("Programs on the standard library sound the same in lanes as through libfaust", "[differential]") {
    const auto programs = differentialPrograms();
    REQUIRE(programs.size() >= 60);
    std::size_t inLanes = 0;
    for (const auto& [name, source] : programs)
        inLanes += checkAgainstLibfaust(name, source) ? 1 : 0;
    CHECK(inLanes * 10 >= programs.size() * 9);
}

TEST_CASE("The bundled instruments run in lanes, and sound the same there", "[differential]") {
    REQUIRE(faust::bundledInstruments().size() == 8);
    for (const auto& [name, source] : faust::bundledInstruments()) {
        INFO(name);
        CHECK(checkAgainstLibfaust(name, std::string(source)));
    }
}

} // namespace rabatz::test
