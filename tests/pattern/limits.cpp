#include "tests/pattern/trees.hpp"

#include "pattern/compile/compile.hpp"
#include "pattern/query/search.hpp"

namespace rabatz::pattern::test {
namespace {

constexpr std::int64_t million = 1'000'000;
constexpr std::int64_t forEver = million * million * 1000;

template <typename Wrap>
Tree nest(int depth, const Wrap& wrap) {
    Tree tree = atom();
    for (int i = 0; i < depth; ++i)
        tree = wrap(std::move(tree));
    return tree;
}

/// The nodes that a scheduler's window visits, days into a run.
std::int64_t stepsForOneTick(const Tree& tree) {
    const Arena arena = compile(degrade(0.1, tree));
    const Rational from = Rational(1, 2) + 300'000;
    std::vector<Event> events;
    return search(arena, arena.root, from, from + Rational(1, 4096), events, {maxEvents, million}).steps;
}

} // namespace

TEST_CASE("patterns up to the density limit are taken") {
    CHECK(countOf(fast(100'000)) == 100'000);
    CHECK(countOf(late({1, 3}, fast(100'000))) == 100'000);
    CHECK(countOf(slow(million, fast(1000 * million))) == 1000);
    CHECK(countOf(fast(forEver, slow(forEver))) == 1);
    CHECK(countOf(euclid(100'000, 161'803)) == 100'000);
    CHECK(refusalOf(make(Op::Alt, std::vector(50, fast(100'000)))).empty());
    CHECK(refusalOf(degrade(0.6, fast(200'000))).empty());
    CHECK(refusalOf(notation("<1*90000 ~>, <~ 1*90000>")).empty());
    CHECK(refusalOf(notation("1*<100000 2>")).empty());
    CHECK(refusalOf(nest(100, [](Tree child) { return every(3, fast(50'000), std::move(child)); })).empty());
}

TEST_CASE("patterns past the density limit are refused, however late they get there") {
    CHECK(refusalOf(make(Op::Cat, {atom(), fast(100'001)})) ==
          ".children[1].factor: the pattern has more than 100,000 events in a cycle");
    for (const Tree& dense :
         {fast({200'001, 2}), fast(forEver, fast(forEver)), make(Op::Stack, {fast(60'000), fast(60'000)}),
          late(5000, every(million, fast(150'000), atom())), euclid(million, 2 * million),
          degrade(0.999999, fast(1000 * million)), notation("[~!9999 1*150000]/10000"),
          notation("1*<2 100001>"), notation("1!1000000000"), notation("[1 2](200000,200000)")})
        CHECK_THAT(refusalOf(dense), mentions("100,000 events in a cycle"));
}

TEST_CASE("operators nest 256 deep") {
    const auto shift = [](Tree child) { return late({1, 3}, std::move(child)); };
    CHECK(show(nest(256, shift)) == "1:1/3..4/3");
    CHECK(refusalOf(nest(257, shift)) == ": operators are nested more than 256 deep");
    CHECK(countOf(notation(std::string(256, '[') + "1" + std::string(256, ']'))) == 1);
    CHECK_THAT(refusalOf(notation(std::string(5000, '['))),
               mentions("column 257: brackets and signs are nested"));
}

TEST_CASE("a short text cannot take unbounded time or memory") {
    const auto repeated = [](const char* piece, int times) {
        return fmt::format("1{}", fmt::join(std::vector(static_cast<std::size_t>(times), piece), ""));
    };
    CHECK_THAT(refusalOf(notation(repeated("*1", 10'000))), mentions("256 deep"));
    CHECK_THAT(refusalOf(notation(repeated("*{1}%1", 10'000))), mentions("256 deep"));
    CHECK_THAT(refusalOf(notation(repeated("(1,1", 10'000))), mentions("256 deep"));
    CHECK_THAT(refusalOf(notation(repeated("*[1,1]", 60))), mentions("100,000"));
    CHECK_THAT(refusalOf(notation(repeated(" 1", 600'000))), mentions("500,000"));
    CHECK_THAT(refusalOf(notation("0 .. 1e15")), mentions("100,000"));
    CHECK_THAT(refusalOf(notation("1([0 .. 999],[1 .. 999],[0 .. 999])")), mentions("1,000,000"));
    Tree heavy = notation("[1 .. 127]", MiniTarget::Kind::Node);
    heavy.target.controls = {{std::string(million, 'a'), 1}};
    CHECK_THAT(refusalOf(heavy), mentions("64 MiB"));
}

TEST_CASE("times that would overflow in play are refused when the pattern is set") {
    CHECK_THAT(refusalOf(rev(late({1, forEver}))),
               mentions(".child.offset: the pattern's times are too finely divided"));
    CHECK_THAT(refusalOf(slow(forEver, slow(forEver))), mentions("64 bits"));
    CHECK_THAT(refusalOf(nest(60,
                              [](Tree child) {
                                  return make(Op::Cat, {atom(), std::move(child)});
                              })),
               mentions("64 bits"));
    const Rational drift(million + 3, million);
    CHECK(countOf(fast(drift, fast(drift)), Rational(1, 4096) + million, million + 10) == 10);
}

TEST_CASE("a window may have any terms, but an onset that does not fit is an error") {
    CHECK(countOf(degrade(1e-9, fast({7, 3})), {1, INT64_MAX}, {INT64_MAX, INT64_MAX / 2}) == 4);
    CHECK_THROWS_AS(countOf(fast(3), INT64_MAX - 1, INT64_MAX), QueryError);
}

TEST_CASE("a query past its budget is refused and appends nothing") {
    for (const Tree& tree : {atom(), degrade(1e-12, atom())}) {
        const Pattern pattern(tree);
        std::vector<Event> events;
        pattern.query(0, 10, events, 10);
        CHECK_THAT(errorOf([&] { pattern.query(0, 11, events, 10); }), mentions("more than 10 events"));
        CHECK_THAT(errorOf([&] { pattern.query(0, forEver, events); }), mentions("more than 100,000 events"));
        CHECK(events.size() == 10);
    }
}

TEST_CASE("a long search for few events ends in an answer or a refusal") {
    CHECK(countOf(fast(1000 * million, rest()), 0, forEver) == 0);
    CHECK(countOf(degrade(1, fast(1000)), -forEver, forEver) == 0);
    CHECK(countOf(slow(million * million), 0, forEver) == 1000);
    CHECK(countOf(every(million * million, atom(), rest()), 0, forEver) == 1000);
    CHECK_THAT(errorOf([] { countOf(degrade(0.9999999, atom()), 0, forEver); }),
               mentions("too long to search"));
}

TEST_CASE("the cost of a small window does not follow the size of the tree") {
    std::vector<Tree> notes;
    notes.reserve(5000);
    for (int i = 0; i < 5000; ++i)
        notes.push_back(late({i, 5000}, atom(i)));
    for (const Op op : {Op::Cat, Op::Alt, Op::Stack}) {
        CHECK(stepsForOneTick(make(op, notes)) < 20);
        CHECK(stepsForOneTick(rev(make(op, notes))) < 20);
    }
    CHECK(stepsForOneTick(slow(million, euclid(618'033'988, 1000 * million))) < 20);
    CHECK(stepsForOneTick(notation("<1!1000000000 2>")) < 20);
}

} // namespace rabatz::pattern::test
