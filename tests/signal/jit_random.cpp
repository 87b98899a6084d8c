#include "signal/passes/lowering.hpp"
#include "signal/passes/passes.hpp"
#include "tests/signal/jit_rig.hpp"
#include "tests/support/catch.hpp"

namespace rabatz::test::jit {
namespace {

void checkAgainstInterpreter(int firstSeed, int seeds, const Vocabulary& vocabulary) {
    const auto targets = everyTarget();
    for (int seed = firstSeed; seed < firstSeed + seeds; ++seed) {
        std::mt19937 random(seed);
        signal::CompileOptions options = targets[seed % targets.size()];
        options.passes = random() % 4 != 0;
        const signal::Program program = randomProgram(random, vocabulary);
        const auto changes = randomChanges(random, program, options.lanes, 400);
        INFO("seed " << seed << ", " << describe(options));
        CHECK_THAT(difference(play(*build(program, options), 400, changes),
                              interpret(program, options.lanes, 400, changes)),
                   rabatz::test::isBlank());
    }
}

} // namespace

TEST_CASE("Random programs give the interpreter's samples, bit for bit", "[jit]") {
    checkAgainstInterpreter(0, 54, {});
}

TEST_CASE("Many more random programs give the interpreter's samples", "[.][thorough]") {
    checkAgainstInterpreter(1000, 1000, {.nodes = 120});
}

TEST_CASE("A program that is cut into several functions gives the interpreter's samples", "[jit]") {
    std::mt19937 random(5);
    const signal::Program program = randomProgram(random, {.nodes = 2500});
    const auto changes = randomChanges(random, program, 4, 100);
    signal::CompileOptions options;
    options.lanes = 4;
    options.passes = false;
    CHECK_THAT(difference(play(*build(program, options), 100, changes), interpret(program, 4, 100, changes)),
               rabatz::test::isBlank());
}

TEST_CASE("The exact passes keep a random program's samples", "[jit]") {
    for (int seed = 0; seed < 150; ++seed) {
        INFO("seed " << seed);
        std::mt19937 random(seed);
        const signal::Program program = randomProgram(random);
        const auto changes = randomChanges(random, program, 1, 120);
        const Samples expected = interpret(program, 1, 120, changes);
        for (const signal::Program& passed :
             {signal::optimise(program, 48000), signal::optimise(program, std::nullopt),
              signal::shortenRings(program), signal::guardRings(program, 4, true),
              signal::countClocks(program, 3), signal::countClocks(program, 100)}) {
            signal::validate(passed);
            CHECK_THAT(difference(interpret(passed, 1, 120, changes), expected), rabatz::test::isBlank());
        }
    }
}

TEST_CASE("Samples depend neither on the cut into blocks nor on other lanes", "[jit]") {
    const auto targets = everyTarget();
    for (int seed = 0; seed < 18; ++seed) {
        std::mt19937 random(seed);
        const signal::CompileOptions& options = targets[seed % targets.size()];
        INFO("seed " << seed << ", " << describe(options));
        signal::Program program = randomProgram(random, {.maths = true});
        // Without the rounded outputs, the compiler is free to regroup.
        for (std::size_t i = 0; i < program.outputs.size(); i += 2)
            program.outputs[i + 1] = program.outputs[i];
        auto changes = randomChanges(random, program, options.lanes, 400);
        const auto type = build(program, options);
        const Samples whole = play(*type, 400, changes);
        CHECK_THAT(difference(play(*type, 400, changes, 1), whole), rabatz::test::isBlank());
        CHECK_THAT(difference(play(*type, 400, changes, 13), whole), rabatz::test::isBlank());
        std::erase_if(changes, [](const Change& change) { return change.lane != 0; });
        CHECK_THAT(difference(play(*type, 400, changes), {whole[0]}), rabatz::test::isBlank());
    }
}

TEST_CASE("Regrouped feedback networks stay close to the interpreter", "[jit]") {
    const auto targets = everyTarget();
    for (int seed = 0; seed < 27; ++seed) {
        std::mt19937 random(seed);
        signal::Builder b;
        const signal::Value gain = b.apply(signal::Op::Abs, b.control({"gain", 1, -8, 8, ""})) + 2;
        const signal::Value moving = b.input(1) + 4;
        const std::vector<signal::Value> states{b.state(0.0), b.state(1.0), b.state(0.0)};
        std::vector<signal::Value> terms = states;
        terms.insert(terms.end(),
                     {b.input(0), b.previous(states[0]), b.apply(signal::Op::Pow, b.input(1), 3 + seed % 6)});
        for (const signal::Value state : states) {
            signal::Value sum = terms[random() % terms.size()];
            for (int i = 0; i < 5; ++i) {
                const signal::Value x = terms[random() % terms.size()];
                const signal::Value choices[] = {
                    x, x * 0.3, 0.7 * x / gain, x / moving, x / gain / 3 * 0.9, 1 / gain};
                const signal::Value term = choices[random() % 6];
                const signal::Value sums[] = {sum + term, term + sum, sum - term, term - sum};
                sum = sums[random() % 4];
            }
            terms.push_back(sum / 7);
            b.setNext(state, terms.back());
            b.output(terms.back());
        }
        const signal::Program program = b.finish();
        const signal::CompileOptions& options = targets[seed % targets.size()];
        const auto changes = randomChanges(random, program, options.lanes, 200);
        INFO("seed " << seed << ", " << describe(options));
        CHECK_THAT(difference(play(*build(program, options), 200, changes),
                              interpret(program, options.lanes, 200, changes), 1e-6),
                   rabatz::test::isBlank());
    }
}

} // namespace rabatz::test::jit
