#include "pattern/compile/passes.hpp"
#include "pattern/integers.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::pattern {
namespace {

std::int64_t usefulPeriod(Wide period) {
    return period <= (1 << 24) ? static_cast<std::int64_t>(period) : 0;
}

/// Gives a node's measures from those of the nodes before it.
struct Measurer {
    Measures operator()(const node::Silence&) const { return {}; }
    Measures operator()(const node::Table&) const { return {}; }
    Measures operator()(const node::Atom&) const { return {1, 1, 1, 1}; }
    Measures operator()(const node::Reverse& reverse) const { return known[reverse.child]; }

    Measures operator()(const node::Stack& stack) const {
        Measures all;
        for (const NodeId child : stack.children)
            all = {all.mostInCycle + known[child].mostInCycle, all.meanInCycle + known[child].meanInCycle,
                   all.polyphony + known[child].polyphony, commonPeriod(all.period, known[child].period)};
        return all;
    }

    Measures operator()(const node::Sequence& sequence) const {
        Measures all;
        for (const auto& share : sequence.shares) {
            const Measures& child = known[share.child];
            all = {all.mostInCycle + child.mostInCycle, all.meanInCycle + child.meanInCycle,
                   std::max(all.polyphony, child.polyphony), commonPeriod(all.period, child.period)};
        }
        return all;
    }

    Measures operator()(const node::Euclid& euclid) const {
        const Measures& child = known[euclid.child];
        const auto pulses = static_cast<double>(euclid.rhythm.pulses());
        return {child.mostInCycle * pulses, child.meanInCycle * pulses, child.polyphony, child.period};
    }

    Measures operator()(const node::Move& move) const {
        Measures moved = known[move.child];
        const double speed = static_cast<double>(move.scale) / static_cast<double>(move.den);
        const auto* sequence = std::get_if<node::Sequence>(&arena.nodes[move.child]);
        if (sequence != nullptr && move.scale == 1 && move.den == sequence->total) {
            // An alternation: each cycle lies within one share.
            moved.mostInCycle = 0;
            for (const auto& share : sequence->shares)
                moved.mostInCycle = std::max(moved.mostInCycle, known[share.child].mostInCycle);
        } else {
            const bool staysAligned = move.scale == 1 || move.den == 1;
            moved.mostInCycle *= std::ceil(speed) + (staysAligned ? 0 : 1);
        }
        moved.meanInCycle *= speed;
        const Wide stretched = Wide{moved.period} * move.den;
        moved.period = usefulPeriod(stretched / gcdWide(stretched, move.scale));
        return moved;
    }

    Measures operator()(const node::Every& every) const {
        Measures either = oneOf({every.transform, every.child});
        const auto n = static_cast<double>(every.n);
        either.meanInCycle =
            (known[every.transform].meanInCycle + known[every.child].meanInCycle * (n - 1)) / n;
        either.period = commonPeriod(either.period, every.n);
        return either;
    }

    Measures operator()(const node::Choice& choice) const {
        Measures any = oneOf(choice.children);
        any.period = 0;
        return any;
    }

    Measures operator()(const node::Degrade& degrade) const {
        const Measures& child = known[degrade.child];
        return {child.mostInCycle, child.meanInCycle * (1 - degrade.prob), child.polyphony, 0};
    }

    Measures operator()(const node::Swing& swing) const { return known[swing.child]; }

    Measures operator()(const node::Switch& choice) const {
        const Measures& selector = known[choice.selector];
        const Measures any = oneOf(choice.options);
        return {selector.mostInCycle * any.mostInCycle, 0, selector.polyphony * any.polyphony,
                commonPeriod(selector.period, any.period)};
    }

    Measures operator()(const node::Sample& sample) const {
        const Measures& source = known[sample.source];
        return {known[sample.pulses].mostInCycle * source.polyphony + source.mostInCycle, 0, source.polyphony,
                source.period};
    }

    Measures oneOf(const std::vector<NodeId>& children) const {
        Measures any;
        for (const NodeId child : children)
            any = {std::max(any.mostInCycle, known[child].mostInCycle),
                   any.meanInCycle + known[child].meanInCycle / static_cast<double>(children.size()),
                   std::max(any.polyphony, known[child].polyphony),
                   commonPeriod(any.period, known[child].period)};
        return any;
    }

    const Arena& arena;
    const std::vector<Measures>& known;
};

} // namespace

std::int64_t commonPeriod(std::int64_t a, std::int64_t b) {
    if (a == 0 || b == 0)
        return 0;
    return a == b ? a : usefulPeriod(lcmWide(a, b));
}

std::vector<Measures> measure(const Arena& arena) {
    std::vector<Measures> measures;
    measures.reserve(arena.nodes.size());
    for (const Node& each : arena.nodes)
        measures.push_back(std::visit(Measurer{arena, measures}, each));
    return measures;
}

} // namespace rabatz::pattern
