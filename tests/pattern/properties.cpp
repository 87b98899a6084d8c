#include "tests/pattern/reference.hpp"
#include "tests/pattern/trees.hpp"

#include <array>
#include <random>

namespace rabatz::pattern::test {
namespace {

class RandomTrees {
public:
    RandomTrees(unsigned seed, bool withMini) : random_(seed), withMini_(withMini) {}

    int between(int low, int high) {
        return low + static_cast<int>(random_() % static_cast<unsigned>(high - low + 1));
    }

    /// Around cycle 0, or some days into a run.
    Rational start() {
        const int cycle = between(0, 3) == 0 ? 400'000 : 0;
        return Rational(between(-60, 60), 12) + cycle;
    }

    Tree tree(int depth) {
        if (depth <= 0)
            return leaf();
        // Every operator from Cat to Warp, with all fields filled in.
        Tree made = make(static_cast<Op>(between(static_cast<int>(Op::Cat), static_cast<int>(Op::Warp))));
        made.factor = {between(1, 5), between(1, 4)};
        made.offset = {between(-9, 9), between(1, 8)};
        made.n = between(1, 4);
        made.steps = between(1, 13);
        made.pulses = between(0, static_cast<int>(made.steps));
        made.rotation = between(-15, 15);
        made.prob = between(0, 4) / 4.0;
        made.seed = random_();
        made.amount = between(1, 5) / 6.0;
        made.grid = 2 * between(1, 4);
        int count = made.op <= Op::Alt ? between(1, 4) : made.op == Op::Every ? 2 : 1;
        if (made.op == Op::Stack && between(0, 1) == 0) {
            count = between(8, 20);
            depth = 2;
        }
        for (int i = 0; i < count; ++i)
            made.children.push_back(tree(depth - between(1, 2)));
        return made;
    }

private:
    Tree leaf() {
        constexpr std::array texts{"[1 2 3]*<2 [1 0.5]>", "[1 [2,3]/2](<3 5>,8,[0 1])", "[1|2 3|~]*3?",
                                   "{1 2@2, 3}%<2 3>"};
        if (withMini_ && between(0, 2) == 0)
            return notation(texts.at(random_() % texts.size()));
        return between(0, 6) == 0 ? rest() : atom(between(1, 99));
    }

    std::mt19937 random_;
    bool withMini_;
};

} // namespace

TEST_CASE("random trees play as their operators are defined") {
    for (unsigned seed = 0; seed < 3000; ++seed) {
        CAPTURE(seed);
        RandomTrees random(seed, false);
        const Tree tree = random.tree(random.between(1, 5));
        const Rational from = random.start();
        const Rational to = from + Rational(random.between(1, 20), 7);
        REQUIRE(show(tree, from, to) == showByDefinition(tree, from, to));
    }
}

TEST_CASE("every Euclidean rhythm up to 40 steps is Bjorklund's") {
    for (std::int64_t steps = 1; steps <= 40; ++steps)
        for (std::int64_t pulses = 0; pulses <= steps; ++pulses) {
            const Tree tree = euclid(pulses, steps, pulses - 3);
            REQUIRE(show(tree) == showByDefinition(tree, 0, 1));
        }
}

TEST_CASE("splitting a window changes nothing") {
    for (unsigned seed = 0; seed < 2000; ++seed) {
        CAPTURE(seed);
        RandomTrees random(seed, true);
        const Pattern pattern(random.tree(random.between(0, 4)));
        const Rational from = random.start();
        const std::int64_t grain = seed % 2 == 0 ? 4096 : 240;
        Rational to = from;
        std::vector<Event> pieces;
        for (int piece = 0; piece < 40; ++piece) {
            const Rational next = to + Rational(random.between(0, static_cast<int>(grain / 8)), grain);
            pattern.query(to, next, pieces);
            to = next;
        }
        REQUIRE(pieces == eventsOf(pattern, from, to));
    }
}

TEST_CASE("a pattern just within the density limit is taken, and one just past it is not") {
    for (unsigned seed = 0; seed < 30; ++seed) {
        CAPTURE(seed);
        RandomTrees random(seed, false);
        const Tree cell = make(Op::Stack, {atom(), random.tree(3)});
        // So many cycles of the cell average out whatever varies from one to the next.
        const auto mean = static_cast<double>(countOf(cell, 0, 720)) / 720;
        const auto speedFor = [&](double events) { return static_cast<std::int64_t>(events / mean); };
        CHECK(refusalOf(fast(speedFor(90'000), cell)).empty());
        CHECK_THAT(refusalOf(fast(speedFor(110'000), cell)), mentions("100,000"));
    }
}

} // namespace rabatz::pattern::test
