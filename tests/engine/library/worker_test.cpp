#include "engine/library/compile_command.hpp"
#include "engine/library/worker_process.hpp"
#include "tests/engine/library/library_rig.hpp"

#include <sstream>

namespace rabatz::test {
namespace {

engine::CompileResult resultFromWorker(const std::string& text, const engine::CompileLimits& limits) {
    engine::CompileTask task;
    task.files.push_back({"a.dsp", text, {}, ""});
    return engine::WorkerProcess().run(task, limits, [] { return true; });
}

struct CompileCommandRig {
    int run(const std::string& name, const std::string& text) {
        command.file = home.write(name, text);
        return engine::runCompileCommand(command, out, errors);
    }

    ScratchFolder home;
    engine::CompileCommand command;
    std::ostringstream out;
    std::ostringstream errors;
};

} // namespace

TEST_CASE("a crash, a hang and a blow-up of the compiler are errors that say which") {
    using namespace std::chrono_literals;
    CHECK_THAT(resultFromWorker(crashingFaust, {}).bytes, mentions("a.dsp: the compiler crashed"));
    CHECK(resultFromWorker(hangingFaust, {250ms}).bytes ==
          "a.dsp: the compiler timed out; its limit is 0.25 s");
    CHECK_THAT(resultFromWorker("process = rdtable(200000000, 0.5, int);", {60s, 256 << 20}).bytes,
               mentions("a.dsp: the compiler ran out of memory; its limit is 0.25 GiB"));
}

TEST_CASE("a task larger than a socket's buffer gets through") {
    const auto result = resultFromWorker(std::string(1 << 20, '\n') + "process = 2;", {});
    CHECK(VoicePlayer(result.load()).next() == 2);
}

TEST_CASE_METHOD(CompileCommandRig, "compile prints a FAUST file's ports and controls") {
    home.write("gain.lib", R"(gain = hslider("gain[unit:dB]", -6, -60, 12, 1);)");
    CHECK(run("a.DSP", R"(import("gain.lib"); process = *(gain) <: _, _;)") == 0);
    CHECK_THAT(out.str(), mentions("inputs: 1 (in0)\noutputs: 2 (out0, out1)\ncontrols: 1\n"
                                   "  gain = -6 dB, from -60 to 12\n"));
}

TEST_CASE_METHOD(CompileCommandRig, "compile checks a graph, and exports it") {
    CHECK(run("g.json", halvingGraph) == 0);
    CHECK_THAT(out.str(), mentions("level = 1, from 0 to 8"));
    command.emitCpp = true;
    command.output = home / "g.cpp";
    CHECK(run("g.json", halvingGraph) == 0);
    std::ifstream file(command.output);
    CHECK_THAT(std::string(std::istreambuf_iterator<char>(file), {}), mentions("half_perform"));
}

TEST_CASE_METHOD(CompileCommandRig, "compile fails with the cause, and writes nothing") {
    command.output = home / "out.txt";
    CHECK(run("a.dsp", "\nprocess = oops;") == 1);
    CHECK(run("a.txt", "") == 1);
    command.emitCpp = true;
    CHECK(run("a.dsp", "process = 1;") == 1);
    CHECK(run("g.json", "{") == 1);
    for (const char* cause :
         {"a.dsp:2: undefined symbol", "expected a .dsp file", "--emit cpp takes", "g.json: line 1"})
        CHECK_THAT(errors.str(), mentions(cause));
    CHECK(!std::filesystem::exists(command.output));
    command.output = home / "g.json";
    CHECK(run("g.json", halvingGraph) == 1);
}

} // namespace rabatz::test
