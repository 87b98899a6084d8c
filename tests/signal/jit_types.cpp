#include "signal/ir/rates.hpp"
#include "signal/passes/passes.hpp"
#include "tests/signal/jit_rig.hpp"
#include "tests/support/catch.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <future>

namespace rabatz::test::jit {
namespace {

using signal::Builder;
using signal::Op;
using signal::Program;
using signal::Type;
using signal::Value;

signal::CompileOptions inLanes(int lanes) {
    signal::CompileOptions options;
    options.lanes = lanes;
    return options;
}

Value frameCounter(Builder& b, int period = 1) {
    const Value count = b.state(0, period);
    b.setNext(count, count + 1);
    return count;
}

Program echo(int frames) {
    Builder b;
    const int ring = b.ring(Type::Float32, frames);
    const Value delayed = b.readRing(ring, b.control({"time", 3, 1, float(frames), "frames"}));
    b.writeRing(ring, b.input(0) + delayed * 0.5);
    b.output(b.apply(Op::Tanh, delayed));
    return b.finish();
}

void checkEverywhere(const Program& program, int frames, const std::vector<Change>& changes = {},
                     double tolerance = 0) {
    for (const signal::CompileOptions& options : everyTarget()) {
        INFO(describe(options));
        CHECK_THAT(difference(play(*build(program, options), frames, changes),
                              interpret(program, options.lanes, frames, changes), tolerance),
                   rabatz::test::isBlank());
    }
}

std::size_t executablePages() {
    std::ifstream maps("/proc/self/maps");
    std::size_t pages = 0;
    for (std::string line; std::getline(maps, line);)
        if (line.find(" r-xp ") != std::string::npos)
            pages +=
                (std::stoull(line.substr(line.find('-') + 1), nullptr, 16) - std::stoull(line, nullptr, 16)) /
                4096;
    return pages;
}

} // namespace

TEST_CASE("A loaded type describes its program", "[jit]") {
    signal::CompileOptions options = inLanes(8);
    options.backendReason = "it fits";
    const auto type = build(echo(1000), options);
    const audio::NodeInfo& info = type->info();
    CHECK(info.inputs == 1);
    CHECK(info.outputs == 1);
    CHECK(info.lanes == 8);
    CHECK(info.controls.at(0).name == "time");
    CHECK(info.controls.at(0).max == 1000);
    CHECK(info.controls.at(0).unit == "frames");
    CHECK(info.memoryFrames == 1000);
    CHECK(info.bytesPerVoice >= 4000);
    CHECK(info.bytesPerVoice < 4400);
    CHECK(info.backend == "lanes");
    CHECK(info.backendReason == "it fits");
    CHECK(build(echo(10))->info().backend == "signal");
}

TEST_CASE("A sound can hide for the sum of delays in a row, and the longest of those side by side", "[jit]") {
    Builder b;
    const auto delay = [&](Value value, int frames) {
        const int ring = b.ring(Type::Float32, 5000);
        b.writeRing(ring, value);
        return b.readRing(ring, frames);
    };
    b.output(delay(delay(b.input(0), 100) + delay(b.input(0), 700), 20));
    CHECK(build(b.finish())->info().memoryFrames == 720);
}

TEST_CASE("Clocks count from a voice's own reset", "[jit]") {
    Builder b;
    b.output(frameCounter(b, 10) * 100 + b.hold(b.control({"x", 1, 0, 9, ""}), 10));
    const Samples samples = play(*build(b.finish(), inLanes(4)), 30, {{3, 0, 0, 2}, {14, 1}}, 7);
    for (int frame = 0; frame < 30; ++frame) {
        const int ticks = frame / 10;
        const int ticksAfterReset = frame < 14 ? ticks : (frame - 14) / 10;
        CHECK(samples[0][frame] == ticks * 100 + (frame < 10 ? 1 : 2));
        CHECK(samples[1][frame] == ticksAfterReset * 100 + 1);
    }
}

TEST_CASE("A reset silences a delay line of any length, and keeps the controls", "[jit]") {
    checkEverywhere(echo(GENERATE(200, 70'000)), 600, {{0, 0, 0, 150}, {350, 0}}, 1e-6);
}

TEST_CASE("Generated tables are shared, and written ones are refilled by a reset", "[jit]") {
    Builder inner;
    inner.output(frameCounter(inner) * 3 + inner.sampleRate());
    const auto generator = std::make_shared<const Program>(inner.finish());
    Builder b;
    const int fixed = b.table({Type::Float32, 5000, {}, generator});
    const int written = b.table({Type::Int32, 4, {}, generator});
    const Value count = frameCounter(b);
    b.output(b.readTable(fixed, count));
    b.output(b.readTable(written, count & 3));
    b.writeTable(written, count & 3, count);
    b.output(b.state(b.readTable(fixed, 2)));
    const Program program = b.finish();
    const auto type = build(program, inLanes(4));
    CHECK(type->info().bytesPerVoice < 200);
    CHECK(play(*type, 2)[3] == std::vector<float>{48000, 48000, 48006, 48003, 48003, 48006});
    checkEverywhere(program, 20, {{9, 0}});
}

TEST_CASE("Programs with nothing to compute run", "[jit]") {
    Builder b;
    checkEverywhere(b.finish(), 5);
    b.output(b.input(1));
    b.output(0.25);
    b.output(b.control({"x", 1, 0, 9, ""}));
    checkEverywhere(b.finish(), 300, {{3, 0, 0, 2}});
}

TEST_CASE("A lone voice's stages give the interpreter's samples", "[jit]") {
    Builder b;
    Value sound = b.input(0);
    for (int stage = 0; stage < 3; ++stage) {
        const Value last = b.state(0.0);
        const Value smooth = last + (b.apply(Op::Sin, sound * 2) - last) * 0.1;
        b.setNext(last, smooth);
        sound = smooth + b.previous(b.apply(Op::Exp, sound)) * 0.1;
        b.output(sound);
    }
    checkEverywhere(b.finish(), 700, {{301, 0}}, 1e-5);
}

TEST_CASE("A chain of 10,000 nodes compiles and runs", "[jit]") {
    Builder b;
    Value value = b.input(0);
    for (int i = 0; i < 10'000; ++i)
        value = i % 500 == 0 ? b.previous(value)
                : i % 2 == 0 ? b.apply(Op::Sin, value)
                             : value + 0.01 * (i % 7);
    b.output(value);
    const Program program = b.finish();
    CHECK_THAT(difference(play(*build(program), 30), interpret(program, 1, 30), 1e-5),
               rabatz::test::isBlank());
}

TEST_CASE("Lanes are chosen by the program's size", "[jit]") {
    Builder b;
    b.output(frameCounter(b));
    CHECK(signal::bestLanes(b.finish()) == 2 * signal::hostLanes());
    CHECK(signal::bestLanes(echo(48000)) == signal::hostLanes());
    CHECK(signal::bestLanes(echo(48000 * 60)) == 1);
}

TEST_CASE("Damaged code, and code for another CPU, is refused", "[jit]") {
    const std::string blob = signal::compile(echo(10), {});
    for (std::size_t place = 0; place < blob.size(); place += 37) {
        std::string changed = blob;
        changed[place] ^= 4;
        CHECK_THAT(errorOf([&] { signal::load(changed); }), mentions("damaged"));
        CHECK_THAT(errorOf([&] { signal::load(blob.substr(0, place)); }), mentions("damaged"));
    }
    signal::CompileOptions foreign = inLanes(8);
    const bool onArm = foreign.instructionSet == signal::InstructionSet::Neon;
    foreign.instructionSet = onArm ? signal::InstructionSet::Avx2 : signal::InstructionSet::Neon;
    std::mt19937 random(1);
    CHECK_THAT(errorOf([&] { build(randomProgram(random, {.maths = true}), foreign); }),
               mentions("which this CPU lacks"));
}

TEST_CASE("Malformed and oversized programs are refused", "[jit]") {
    const auto errorAfter = [](const auto& change, int lanes = 1) {
        Program program = echo(10);
        change(program);
        return errorOf([&] { signal::compile(program, inLanes(lanes)); });
    };
    CHECK_THAT(errorAfter([](Program&) {}, 3), mentions("lanes must be"));
    CHECK_THAT(errorAfter([](Program& p) { p.nodes.back().args[0] = 99; }),
               mentions("(tanh) has an operand"));
    CHECK_THAT(errorAfter([](Program& p) { p.nodes.back().type = Type::Int32; }), mentions("wrong types"));
    CHECK_THAT(errorAfter([](Program& p) { p.rings.clear(); }), mentions("refers to nothing"));
    CHECK_THAT(errorAfter([](Program& p) { p.outputs.resize(65); }), mentions("at most 64"));
    CHECK_THAT(errorAfter([](Program& p) { p.rings[0].maxDelay = 0x7fffffff; }), mentions("1 GiB"));
    CHECK_THAT(errorAfter([](Program& p) { p.rings[0].maxDelay = 1 << 25; }, 16), mentions("1 GiB"));
    Builder b;
    b.output(b.state(b.input(0)));
    CHECK_THAT(errorOf([&] { b.finish(); }), mentions("not constant"));
}

TEST_CASE("Types are compiled and loaded on many threads at once, and free their code", "[jit]") {
    const Samples expected = play(*build(echo(10)), 50);
    const std::size_t before = executablePages();
    std::vector<std::future<bool>> results(3);
    for (auto& result : results) {
        result = std::async(std::launch::async, [&] {
            const std::string blob = signal::compile(echo(10), {});
            bool agrees = true;
            for (int i = 0; i < 30; ++i)
                agrees = agrees && play(*signal::load(blob), 50) == expected;
            return agrees;
        });
    }
    for (auto& result : results)
        CHECK(result.get());
    CHECK(executablePages() == before);
}

TEST_CASE("Passes fold, share and drop nodes, and each value gets its rate", "[jit]") {
    Builder b;
    const Value cutoff = b.control({"cutoff", 1, 0, 9, ""});
    const auto coefficient = [&] { return b.apply(Op::Tan, cutoff * (2 / b.sampleRate())); };
    b.writeRing(b.ring(Type::Float32, 100), b.apply(Op::Exp, b.input(0)));
    b.output(coefficient());
    b.output(b.hold(coefficient(), 64));
    b.output(b.input(0) * coefficient() * 1 + 0);
    b.output(b.sampleRate() * 2);
    const Program written = b.finish();
    const Program program = signal::optimise(written, 48000);
    CHECK(program.nodes.size() == 8);
    CHECK(program.rings.empty());
    CHECK(program.nodes[program.outputs[3]].number == 96000);
    const Program unfolded = signal::optimise(written, std::nullopt);
    CHECK(unfolded.nodes[unfolded.outputs[3]].op == Op::Mul);
    const std::vector<signal::Rate> rates = signal::ratesOf(unfolded);
    CHECK(rates[unfolded.outputs[0]] == signal::Rate::Control);
    CHECK(rates[unfolded.outputs[1]] == signal::Rate::Clocked);
    CHECK(rates[unfolded.outputs[2]] == signal::Rate::Frame);
    CHECK(rates[unfolded.outputs[3]] == signal::Rate::Constant);
}

TEST_CASE("Regrouping never pushes a value out of a function's domain", "[jit]") {
    Builder b;
    const Value limit = b.control({"limit", 1, 1, 999, ""});
    const Value reached = b.apply(Op::Min, b.input(0) + 1000, limit);
    b.output(b.apply(Op::Sqrt, 1 - reached / limit));
    std::vector<Change> changes(200);
    for (int frame = 0; frame < 200; ++frame)
        changes[frame] = {frame, 0, 0, float(frame + 1)};
    CHECK(play(*build(b.finish()), 200, changes)[0] == std::vector<float>(200, 0));
}

TEST_CASE("A blown-up signal stays NaN through the passes", "[jit]") {
    Builder b;
    const Value broken = b.apply(Op::Log, b.input(0) - 5);
    for (const Value value :
         {broken * 0, b.apply(Op::Sub, broken, broken), broken * (b.input(0) > 9), b.apply(Op::Tanh, broken)})
        b.output(value);
    const Program program = b.finish();
    for (const int lanes : {1, signal::hostLanes()}) {
        const Samples samples = play(*build(program, inLanes(lanes)), 3);
        CHECK(std::all_of(samples[0].begin(), samples[0].end(),
                          [](float sample) { return std::isnan(sample); }));
    }
}

} // namespace rabatz::test::jit
