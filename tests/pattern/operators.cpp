#include "tests/pattern/trees.hpp"

#include <cmath>

namespace rabatz::pattern::test {
namespace {

Tree oneTwo(Op op) {
    return make(op, {atom(1), atom(2)});
}

std::string rhythmOf(std::int64_t pulses, std::int64_t steps, std::int64_t rotation = 0) {
    std::string rhythm(static_cast<std::size_t>(steps), '.');
    for (const Event& event : eventsOf(Pattern(euclid(pulses, steps, rotation))))
        rhythm.at(static_cast<std::size_t>((event.begin * steps).num())) = 'x';
    return rhythm;
}

} // namespace

TEST_CASE("a query gives the whole events whose onset is in its window") {
    CHECK(show(atom(), -1, 1) == "1:-1..0 1:0..1");
    CHECK(show(atom(), {1, 2}, {11, 10}) == "1:1..2");
    CHECK(countOf(atom(), {1, 2}, 1) == 0);
    CHECK(countOf(atom(), 0, 0) == 0);
    CHECK(countOf(atom(), 3, 0) == 0);
    CHECK(countOf(rest()) == 0);
    CHECK(eventsOf(Pattern()).empty());
}

TEST_CASE("Cat squeezes each child's own cycle into its share") {
    CHECK(show(make(Op::Cat, {atom(1), rest(), atom(2)})) == "1:0..1/3 2:2/3..1");
    CHECK(show(make(Op::Cat, {rest(), oneTwo(Op::Alt)}), 0, 2) == "1:1/2..1 2:3/2..2");
    CHECK(show(make(Op::Cat, {slow(2), rest()}), 0, 3) == "1:0..1 1:2..3");
}

TEST_CASE("Stack keeps its order on equal onsets") {
    CHECK(show(make(Op::Stack, {fast(2, atom(2)), atom(1), atom(3)})) == "2:0..1/2 1:0..1 3:0..1 2:1/2..1");
}

TEST_CASE("the children of Alt count only their own turns") {
    CHECK(show(make(Op::Alt, {oneTwo(Op::Alt), atom(3)}), -2, 3) == "2:-2..-1 3:-1..0 1:0..1 3:1..2 2:2..3");
}

TEST_CASE("Fast, Slow, Early and Late move events, and Freeze does not") {
    CHECK(show(fast({3, 2})) == "1:0..2/3 1:2/3..4/3");
    CHECK(show(slow(3, oneTwo(Op::Cat)), 0, 3) == "1:0..3/2 2:3/2..3");
    CHECK(show(late({1, 4})) == "1:1/4..5/4");
    CHECK(show(with(around(Op::Early, atom()), &Tree::offset, {1, 4})) == "1:3/4..7/4");
    CHECK(show(around(Op::Freeze, oneTwo(Op::Cat))) == "1:0..1/2 2:1/2..1");
}

TEST_CASE("Rev makes an event's end its onset") {
    CHECK(show(rev(make(Op::Cat, {atom(1), atom(2), rest()}))) == "2:1/3..2/3 1:2/3..1");
    CHECK(show(rev(slow(2)), 0, 4) == "1:1..3 1:3..5");
    CHECK(show(rev(late({1, 4}))) == "1:3/4..7/4");
    // The event's share is over before it ends, so in this cycle it has no onset.
    CHECK(countOf(rev(make(Op::Cat, {slow(2), rest()}))) == 0);
}

TEST_CASE("Every plays its transform in cycles divisible by n") {
    CHECK(show(every(3, atom(9), atom(1)), -3, 2) == "9:-3..-2 1:-2..-1 1:-1..0 9:0..1 1:1..2");
    CHECK(show(every(1, atom(9), atom(1)), 0, 2) == "9:0..1 9:1..2");
}

TEST_CASE("Euclid plays Bjorklund's rhythms, rotated left") {
    CHECK(rhythmOf(3, 8) == "x..x..x.");
    CHECK(rhythmOf(5, 8) == "x.xx.xx.");
    CHECK(rhythmOf(3, 4) == "xxx.");
    CHECK(rhythmOf(7, 16) == "x..x.x.x..x.x.x.");
    CHECK(rhythmOf(3, 8, 2) == ".x..x.x.");
    CHECK(rhythmOf(3, 8, -6) == ".x..x.x.");
    CHECK(rhythmOf(-3, 8) == ".xx.xx.x");
    CHECK(rhythmOf(0, 3) == "...");
    CHECK(rhythmOf(3, 3) == "xxx");
}

TEST_CASE("Degrade drops its share of events, by seed and onset") {
    const auto kept = eventsOf(Pattern(degrade(0.3, fast(16), 7)), 0, 1000);
    CHECK(static_cast<double>(kept.size()) / 16'000 == Approx(0.7).margin(0.02));
    CHECK(kept != eventsOf(Pattern(degrade(0.3, fast(16), 8)), 0, 1000));
    CHECK(kept == eventsOf(Pattern(degrade(0.3, make(Op::Cat, std::vector(16, atom(5))), 7)), 0, 1000));
    CHECK(countOf(degrade(0, fast(16))) == 16);
    CHECK(countOf(degrade(1, fast(16))) == 0);
}

TEST_CASE("Warp moves the middle of each pair of cells") {
    CHECK(show(swing(0.75, 4, fast(4))) == "1:0..3/8 1:3/8..1/2 1:1/2..7/8 1:7/8..1");
    CHECK(show(swing(2.0 / 3, 2, fast(4))) == "1:0..1/3 1:1/3..2/3 1:2/3..5/6 1:5/6..1");
    CHECK(show(swing(0.67, 2, fast(2)), {-1, 2}, 0) == "1:-33/100..0");
    CHECK(countOf(swing(1e-12, 2, fast(2))) == 2);
}

TEST_CASE("values lists each value that can sound, once") {
    const auto of = [](Value value) { return with(make(Op::Atom), &Tree::value, std::move(value)); };
    const std::vector<Value> distinct{Note{0, 60, 100, 0.5},    Note{0, 60, 100, {}},    Cc{0, 60, 100},
                                      Osc{"/a", {1}},           Osc{"/a", {1.0}},        Control{"a", 1},
                                      Play{"a", {}, {}, {}, 1}, Play{"a", 1, {}, {}, {}}};
    Tree all = make(Op::Cat, {degrade(1, atom(7))});
    for (std::size_t i = 0; i < 2 * distinct.size(); ++i)
        all.children.push_back(of(distinct[i % distinct.size()]));
    const Pattern pattern(all);
    CHECK(pattern.values().size() == distinct.size());
    const auto events = eventsOf(pattern);
    REQUIRE(events.size() == 2 * distinct.size());
    for (std::size_t i = 0; i < events.size(); ++i)
        CHECK(pattern.values().at(events[i].value) == distinct[i % distinct.size()]);
}

TEST_CASE("a refusal names the cause and the place") {
    CHECK(refusalOf(make(Op::Cat)) == ": Cat requires at least one child");
    CHECK(refusalOf(make(Op::Stack, {atom(), rest(), fast(0)})) ==
          ".children[2].factor: Fast requires a factor above 0");
    CHECK_THAT(refusalOf(every(2, rev(slow(-1)), atom())), mentions(".transform.child.factor: Slow"));
    CHECK_THAT(refusalOf(every(0, atom(), atom())), mentions(".n: "));
    CHECK_THAT(refusalOf(euclid(5, 0)), mentions(".steps: "));
    CHECK_THAT(refusalOf(euclid(9, 8)), mentions(".pulses: "));
    CHECK_THAT(refusalOf(degrade(std::nan(""), atom())), mentions(".prob: "));
    CHECK_THAT(refusalOf(swing(1, 8, atom())), mentions(".amount: "));
    CHECK_THAT(refusalOf(swing(0.6, 3, atom())), mentions(".grid: "));
    CHECK_THAT(refusalOf(make(Op::Rev)), mentions("Rev requires one child"));
    CHECK_THAT(refusalOf(degrade(1, notation("1 ]"))), mentions(".child.text: column 3: "));
}

} // namespace rabatz::pattern::test
