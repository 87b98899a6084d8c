#include "tests/pattern/reference.hpp"

#include "pattern/query/chance.hpp"
#include "tests/pattern/trees.hpp"

#include <algorithm>
#include <functional>

namespace rabatz::pattern::test {
namespace {

struct Stretch {
    Rational begin;
    Rational end;
};

struct Fragment {
    Stretch whole;
    Stretch part;
    const Value* value;
};

using Fragments = std::vector<Fragment>;
using TimeFunction = std::function<Rational(Rational)>;

Fragments fragmentsOf(const Tree& tree, Stretch window);

Stretch mapStretch(Stretch stretch, const TimeFunction& map) {
    const Rational begin = map(stretch.begin);
    const Rational end = map(stretch.end);
    return {std::min(begin, end), std::max(begin, end)};
}

Fragments through(const Tree& child, Stretch window, const TimeFunction& in, const TimeFunction& out) {
    Fragments fragments = fragmentsOf(child, mapStretch(window, in));
    for (Fragment& each : fragments)
        each = {mapStretch(each.whole, out), mapStretch(each.part, out), each.value};
    return fragments;
}

/// The child's time is t * speed + offset.
Fragments linear(const Tree& child, Stretch window, Rational speed, Rational offset) {
    return through(
        child, window, [&](Rational t) { return t * speed + offset; },
        [&](Rational t) { return (t - offset) / speed; });
}

std::string bjorklundByPairing(std::int64_t pulses, std::int64_t steps) {
    std::vector<std::string> heads(static_cast<std::size_t>(pulses), "x");
    std::vector<std::string> tails(static_cast<std::size_t>(steps - pulses), ".");
    while (heads.size() > 1 && tails.size() > 1) {
        std::vector<std::string> paired;
        for (; !heads.empty() && !tails.empty(); heads.pop_back(), tails.pop_back())
            paired.push_back(heads.back() + tails.back());
        if (tails.empty())
            tails = heads;
        heads = paired;
    }
    return fmt::format("{}{}", fmt::join(heads, ""), fmt::join(tails, ""));
}

Rational swingTime(Rational time, std::int64_t grid, Rational from, Rational to) {
    const Rational pairs = time * grid / 2;
    const Rational inPair = pairs - pairs.floor();
    const Rational moved = inPair < from ? inPair / from * to : to + (inPair - from) / (1 - from) * (1 - to);
    return (moved + pairs.floor()) * 2 / grid;
}

/// The window lies within one cycle.
Fragments fragmentsInCycle(const Tree& tree, Stretch window) {
    const std::int64_t cycle = window.begin.floor();
    const auto count = tree.op == Op::Euclid ? tree.steps : static_cast<std::int64_t>(tree.children.size());
    const auto wrapped = [&](std::int64_t index) {
        return static_cast<std::size_t>((index % count + count) % count);
    };
    Fragments all;
    const auto add = [&](const Fragments& more) { all.insert(all.end(), more.begin(), more.end()); };
    switch (tree.op) {
    case Op::Atom:
        return {{{cycle, cycle + 1}, window, &tree.value}};
    case Op::Stack:
    case Op::Freeze:
        for (const Tree& child : tree.children)
            add(fragmentsOf(child, window));
        return all;
    case Op::Cat:
    case Op::Euclid:
        for (std::int64_t i = 0; i < count; ++i) {
            const Rational begin = Rational(i, count) + cycle;
            const Stretch inShare{std::max(window.begin, begin),
                                  std::min(window.end, begin + Rational(1, count))};
            if (inShare.begin < inShare.end &&
                (tree.op == Op::Cat ||
                 bjorklundByPairing(tree.pulses, count)[wrapped(i + tree.rotation)] == 'x'))
                add(linear(tree.children[tree.op == Op::Cat ? wrapped(i) : 0], inShare, count,
                           cycle - begin * count));
        }
        return all;
    case Op::Alt:
        return linear(tree.children[wrapped(cycle)], window, 1, Rational(cycle, count).floor() - cycle);
    case Op::Fast:
    case Op::Slow:
        return linear(tree.children[0], window, tree.op == Op::Fast ? tree.factor : 1 / tree.factor, 0);
    case Op::Early:
    case Op::Late:
        return linear(tree.children[0], window, 1, tree.op == Op::Early ? tree.offset : -tree.offset);
    case Op::Rev:
        return linear(tree.children[0], window, -1, 2 * cycle + 1);
    case Op::Every:
        return fragmentsOf(tree.children[cycle % tree.n == 0 ? 1 : 0], window);
    case Op::Degrade:
        all = fragmentsOf(tree.children[0], window);
        std::erase_if(
            all, [&](const Fragment& each) { return chanceAt(tree.seed, each.whole.begin) < tree.prob; });
        return all;
    case Op::Warp: {
        const Rational amount = Rational::nearest(tree.amount, 100);
        return through(
            tree.children[0], window,
            [&](Rational t) {
                return swingTime(t, tree.grid, amount, {1, 2});
            },
            [&](Rational t) {
                return swingTime(t, tree.grid, {1, 2}, amount);
            });
    }
    default:
        return all;
    }
}

Fragments fragmentsOf(const Tree& tree, Stretch window) {
    Fragments all;
    for (Rational begin = window.begin; begin < window.end; begin = begin.floor() + 1)
        for (const Fragment& each :
             fragmentsInCycle(tree, {begin, std::min(window.end, Rational(begin.floor() + 1))}))
            all.push_back(each);
    return all;
}

} // namespace

std::string showByDefinition(const Tree& tree, Rational from, Rational to) {
    Fragments onsets = fragmentsOf(tree, {from, to});
    std::erase_if(onsets, [](const Fragment& each) { return each.part.begin != each.whole.begin; });
    std::stable_sort(onsets.begin(), onsets.end(),
                     [](const Fragment& a, const Fragment& b) { return a.whole.begin < b.whole.begin; });
    std::vector<std::string> shown;
    for (const Fragment& each : onsets)
        shown.push_back(showEvent(each.whole.begin, each.whole.end, *each.value));
    return fmt::format("{}", fmt::join(shown, " "));
}

} // namespace rabatz::pattern::test
