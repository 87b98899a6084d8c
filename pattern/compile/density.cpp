// The exact density of a pattern cannot be found quickly, as its densest cycle may be ages away. So it is
// bounded from both sides, and where the bounds leave the matter open, the first cycles are counted.

#include "pattern/compile/passes.hpp"
#include "pattern/query/search.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::pattern {
namespace {

constexpr auto densityLimit = static_cast<double>(maxEvents);
/// An upper bound beyond this is refused without proof: at best, the events would be too costly to find.
constexpr double benefitOfTheDoubt = 20 * densityLimit;

/// Of the events in the densest window of some length.
struct Bounds {
    double least = 0;
    /// Also counts what is visited in vain.
    double most = 0;
};

class DensityEstimator {
public:
    DensityEstimator(const Arena& arena, const std::vector<Measures>& measures)
        : arena_(arena), measures_(measures), visitsLeft_(2 * arena.nodes.size() + 500'000) {}

    Bounds estimate(NodeId id, double cycles) {
        cycles = std::clamp(cycles, 1e-30, 1e30);
        Bounds bounds{measures_[id].meanInCycle * cycles, measures_[id].mostInCycle * touched(cycles)};
        // Patterned arguments share nodes, which makes the paths through them too many to follow.
        if (visitsLeft_ > 0) {
            --visitsLeft_;
            const Bounds closer =
                std::visit([&](const auto& form) { return this->of(form, cycles); }, arena_.nodes[id]);
            bounds = {std::max(bounds.least, closer.least), std::min(bounds.most, closer.most)};
        }
        return bounds;
    }

private:
    /// The cycles that a window can touch.
    static double touched(double cycles) { return std::ceil(cycles) + 1; }

    static Bounds of(const node::Silence&, double) { return {}; }
    static Bounds of(const node::Table&, double) { return {}; }
    static Bounds of(const node::Atom&, double cycles) { return {std::floor(cycles), std::ceil(cycles)}; }

    Bounds of(const node::Stack& stack, double cycles) {
        Bounds all;
        for (const NodeId child : stack.children) {
            const Bounds layer = estimate(child, cycles);
            all = {std::max(all.least, layer.least), all.most + layer.most};
        }
        return all;
    }

    Bounds of(const node::Sequence& sequence, double cycles) {
        const auto total = static_cast<double>(sequence.total);
        const double whole = std::floor(cycles);
        Bounds all;
        std::vector<double> sums{0};
        for (const auto& share : sequence.shares) {
            const auto width = static_cast<double>(share.end - share.begin);
            const double inside = whole + std::min(1.0, (cycles - whole) * total / width);
            const Bounds child = estimate(share.child, inside);
            all.least = std::max(all.least, child.least);
            sums.push_back(sums.back() + std::min(std::max(child.most, std::ceil(inside)), 1e12));
        }
        all.most = whole > 0 ? sums.back() : densestRun(sequence, sums, cycles * total);
        return all;
    }

    /// The largest sum over neighbouring shares that a window of `ticks` can touch, across the cycle's end
    /// too.
    static double densestRun(const node::Sequence& sequence, const std::vector<double>& sums, double ticks) {
        const std::size_t count = sequence.shares.size();
        const auto gap = [&](std::size_t first, std::size_t last) {
            return last < count
                       ? sequence.shares[last].begin - sequence.shares[first].end
                       : sequence.total - sequence.shares[first].end + sequence.shares[last - count].begin;
        };
        double densest = 0;
        for (std::size_t first = 0, end = 1; first < count; ++first) {
            end = std::max(end, first + 1);
            while (end < first + count && static_cast<double>(gap(first, end)) < ticks)
                ++end;
            densest =
                std::max(densest, (end <= count ? sums[end] : sums[count] + sums[end - count]) - sums[first]);
        }
        return densest;
    }

    Bounds of(const node::Euclid& euclid, double cycles) {
        const auto pulses = static_cast<double>(euclid.rhythm.pulses());
        const double inside = cycles >= 1
                                  ? std::ceil(cycles)
                                  : std::min(1.0, cycles * static_cast<double>(euclid.rhythm.steps()));
        const Bounds child = estimate(euclid.child, inside);
        const double copies = pulses * cycles / std::ceil(cycles);
        return {child.least * (cycles >= 1 ? copies : std::max(1.0, std::floor(copies))),
                std::max(child.most, inside) * std::min(pulses, std::ceil(pulses * cycles) + 1)};
    }

    Bounds of(const node::Move& move, double cycles) {
        return estimate(move.child, cycles * static_cast<double>(move.scale) / static_cast<double>(move.den));
    }

    Bounds of(const node::Reverse& reverse, double cycles) {
        const Bounds child = estimate(reverse.child, cycles);
        return {child.least, std::max(child.most, std::ceil(cycles))};
    }

    Bounds of(const node::Every& every, double cycles) {
        const double turns = std::ceil(touched(cycles) / static_cast<double>(every.n));
        const Bounds transform = estimate(every.transform, cycles);
        const Bounds child = estimate(every.child, cycles);
        const double transformed = std::min(transform.most, turns * measures_[every.transform].mostInCycle);
        return {std::max(transform.least, child.least) / std::ceil(cycles),
                std::max(turns, transformed + child.most)};
    }

    Bounds of(const node::Choice& choice, double cycles) {
        Bounds any;
        for (const NodeId child : choice.children) {
            const Bounds option = estimate(child, cycles);
            any = {std::max(any.least, option.least / std::ceil(cycles)), any.most + option.most};
        }
        return {any.least, std::max(any.most, std::ceil(cycles))};
    }

    Bounds of(const node::Degrade& degrade, double cycles) {
        const Bounds child = estimate(degrade.child, cycles);
        return {child.least * (1 - degrade.prob), child.most};
    }

    Bounds of(const node::Swing& swing, double cycles) {
        // A window shorter than a pair may lie where time is squeezed the most.
        const double amount = swing.amount.toDouble();
        const double pair = 1 / static_cast<double>(swing.pairs);
        const double squeezed = std::min(cycles / (2 * std::min(amount, 1 - amount)), cycles + pair / 2);
        const double inside = cycles == std::floor(cycles) ? cycles : squeezed;
        const Bounds child = estimate(swing.child, inside);
        return {child.least * cycles / inside, child.most};
    }

    Bounds of(const node::Switch& choice, double cycles) {
        const double layers = measures_[choice.selector].polyphony;
        const double stretches = estimate(choice.selector, cycles).most + layers;
        double sum = 0;
        double largest = 1;
        for (const NodeId option : choice.options) {
            const double most = estimate(option, cycles).most;
            sum += most;
            largest = std::max(largest, most);
        }
        return {0, std::max(stretches, std::min(sum * layers, largest * stretches))};
    }

    Bounds of(const node::Sample& sample, double cycles) {
        return {0, estimate(sample.pulses, cycles).most * measures_[sample.source].polyphony +
                       estimate(sample.source, cycles).most};
    }

    const Arena& arena_;
    const std::vector<Measures>& measures_;
    std::size_t visitsLeft_;
};

bool startsTooDense(const Arena& arena, std::int64_t period) {
    constexpr std::int64_t mostCycles = 1024;
    std::int64_t stepsLeft = 1'000'000;
    std::vector<Event> events;
    try {
        for (std::int64_t cycle = 0; cycle < (period > 0 ? std::min(period, mostCycles) : mostCycles);
             ++cycle) {
            events.clear();
            const SearchResult result =
                search(arena, arena.root, cycle, cycle + 1, events, {maxEvents, stepsLeft});
            if (result.outcome == SearchResult::Outcome::TooManyEvents)
                return true;
            if ((stepsLeft -= result.steps) <= 0)
                break;
        }
    } catch (const ArithmeticError&) {
        // The check of precision names the place.
        return false;
    }
    return false;
}

/// Goes down for as long as one child seems too dense by itself.
NodeId densestPart(const Arena& arena, const std::vector<Measures>& measures) {
    for (NodeId id = arena.root;;) {
        NodeId densest = silent;
        forEachSource(arena.nodes[id], [&](NodeId child) {
            if (measures[child].mostInCycle > measures[densest].mostInCycle)
                densest = child;
        });
        if (measures[densest].mostInCycle <= densityLimit)
            return id;
        id = densest;
    }
}

} // namespace

void checkDensity(const Draft& draft, const std::vector<Measures>& measures) {
    const Arena& arena = draft.arena;
    if (measures[arena.root].mostInCycle <= densityLimit)
        return;
    const Bounds bounds = DensityEstimator(arena, measures).estimate(arena.root, 1);
    const auto refuse = [&](const char* cause) {
        throw Refusal(cause, draft.origins[densestPart(arena, measures)]);
    };
    if (bounds.least >= densityLimit + 1 ||
        (bounds.most > densityLimit && startsTooDense(arena, measures[arena.root].period)))
        refuse("the pattern has more than 100,000 events in a cycle");
    if (bounds.most > benefitOfTheDoubt)
        refuse("the pattern has far more than 100,000 events in a cycle, counting those that it leaves out");
}

} // namespace rabatz::pattern
