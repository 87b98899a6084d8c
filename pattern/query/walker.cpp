#include "pattern/query/walker.hpp"

#include "pattern/query/chance.hpp"
#include "pattern/query/table_range.hpp"

#include <algorithm>

namespace rabatz::pattern {
namespace {

/// The whole cycles that a window touches: [first, last).
struct Cycles {
    explicit Cycles(const Span& span) : window(span), first(span.begin.floor()), last(span.end.ceil()) {}

    /// What the window has of the cycles [begin, end).
    Span clip(Wide begin, Wide end) const {
        return {begin > first ? Time{begin} : window.begin, end < last ? Time{end} : window.end};
    }

    const Span& window;
    std::int64_t first;
    std::int64_t last;
};

/// Stretches each pair of cells from both its ends, so that the point at `from` of the pair lands on `to`.
Time bendPairs(const Time& time, std::int64_t pairs, Rational from, Rational to) {
    const Time inPairs = TimeMap{pairs}(time);
    const Wide pair = floorDiv(inPairs.num, inPairs.den);
    const bool early = times(inPairs.num - pair * inPairs.den, from.den()) < times(from.num(), inPairs.den);
    const Wide pivot = early ? pair : pair + 1;
    const Wide rise = Wide{early ? to.num() : to.den() - to.num()} * from.den();
    const Wide run = Wide{early ? from.num() : from.den() - from.num()} * to.den();
    return TimeMap{rise, times(pivot, run - rise), times(run, pairs)}(inPairs);
}

} // namespace

/// The ticks that a window touches, [first, last), where a cycle has `ticks` of them.
class Walker::Grid {
public:
    Grid(const Span& span, std::int64_t ticksInCycle)
        : window(span), ticks(ticksInCycle), first(floorDiv(times(span.begin.num, ticks), span.begin.den)),
          last(ceilDiv(times(span.end.num, ticks), span.end.den)) {}

    const Span& window;
    std::int64_t ticks;
    Wide first;
    Wide last;
};

void Walker::walk(NodeId id, const Span& window, const Request& request) {
    step();
    std::visit([&](const auto& form) { this->visit(form, window, request); }, arena_.nodes[id]);
}

void Walker::emit(const Span& whole, const Span& part, std::uint32_t value, const Request& request) {
    step();
    request.sink(
        {request.toSink(whole), request.anchor == Anchor::Overlaps ? request.toSink(part) : Span{}, value});
}

void Walker::visit(const node::Atom& atom, const Span& window, const Request& request) {
    if (request.anchor == Anchor::Overlaps) {
        const Cycles cycles(window);
        for (Wide cycle = cycles.first; cycle < cycles.last; ++cycle)
            emit({{cycle}, {cycle + 1}}, cycles.clip(cycle, cycle + 1), atom.value, request);
        return;
    }
    const bool begins = request.anchor == Anchor::Begins;
    const std::int64_t last = begins ? window.end.ceil() : window.end.floor();
    for (std::int64_t cycle = begins ? window.begin.ceil() : window.begin.floor(); cycle < last; ++cycle)
        emit({{cycle}, {cycle + 1}}, window, atom.value, request);
}

void Walker::visit(const node::Stack& stack, const Span& window, const Request& request) {
    for (const NodeId child : stack.children)
        walk(child, window, request);
}

void Walker::walkShare(NodeId child, std::int64_t cycle, Wide begin, std::int64_t width, const Grid& grid,
                       const Request& request) {
    const auto* atom = std::get_if<node::Atom>(&arena_.nodes[child]);
    if (atom != nullptr && request.anchor == Anchor::Begins) {
        // Most shares are plain steps, which need no time of their own.
        const Span whole{{begin, grid.ticks}, {begin + width, grid.ticks}};
        if (begin > grid.first || whole.begin == grid.window.begin)
            emit(whole, whole, atom->value, request);
        return;
    }
    const TimeMap fromChild{width, begin - Wide{cycle} * width, grid.ticks};
    const Span inside{begin > grid.first ? Time{cycle} : fromChild.inverse()(grid.window.begin),
                      begin + width < grid.last ? Time{Wide{cycle} + 1}
                                                : fromChild.inverse()(grid.window.end)};
    walk(child, inside, {request.toSink.after(fromChild), request.anchor, request.sink});
}

void Walker::visit(const node::Sequence& sequence, const Span& window, const Request& request) {
    const Grid grid(window, sequence.total);
    Wide cycle = window.begin.floor();
    const auto firstTick = static_cast<std::int64_t>(grid.first - cycle * grid.ticks);
    auto share = std::partition_point(sequence.shares.begin(), sequence.shares.end(),
                                      [&](const auto& candidate) { return candidate.end <= firstTick; });
    for (;; ++share) {
        if (share == sequence.shares.end()) {
            share = sequence.shares.begin();
            ++cycle;
        }
        const Wide begin = cycle * grid.ticks + share->begin;
        if (begin >= grid.last)
            return;
        walkShare(share->child, narrow(cycle), begin, share->end - share->begin, grid, request);
    }
}

void Walker::visit(const node::Euclid& euclid, const Span& window, const Request& request) {
    const Grid grid(window, euclid.rhythm.steps());
    for (Wide pulse = euclid.rhythm.firstPulseFrom(grid.first);; ++pulse) {
        const Wide begin = euclid.rhythm.stepOf(pulse);
        if (begin >= grid.last)
            return;
        walkShare(euclid.child, narrow(floorDiv(begin, grid.ticks)), begin, 1, grid, request);
    }
}

void Walker::visit(const node::Move& move, const Span& window, const Request& request) {
    const TimeMap toChild{move.scale, move.shift, move.den};
    walk(move.child, toChild(window),
         {request.toSink.after(toChild.inverse()), request.anchor, request.sink});
}

void Walker::visit(const node::Reverse& reverse, const Span& window, const Request& request) {
    const Cycles cycles(window);
    const Anchor anchor = request.anchor == Anchor::Begins ? Anchor::Ends : Anchor::Begins;
    for (Wide cycle = cycles.first; cycle < cycles.last; ++cycle) {
        const TimeMap mirror{-1, 2 * cycle + 1};
        walk(reverse.child, mirror(cycles.clip(cycle, cycle + 1)),
             {request.toSink.after(mirror), anchor, request.sink});
    }
}

void Walker::visit(const node::Every& every, const Span& window, const Request& request) {
    const Cycles cycles(window);
    for (Wide turn = Wide{cycles.first} - floorMod(cycles.first, every.n); turn < cycles.last;
         turn += every.n) {
        if (turn >= cycles.first)
            walk(every.transform, cycles.clip(turn, turn + 1), request);
        if (turn + 1 < cycles.last)
            walk(every.child, cycles.clip(turn + 1, turn + every.n), request);
    }
}

void Walker::visit(const node::Choice& choice, const Span& window, const Request& request) {
    const Cycles cycles(window);
    const auto count = static_cast<double>(choice.children.size());
    for (std::int64_t cycle = cycles.first; cycle < cycles.last; ++cycle) {
        const auto chosen = static_cast<std::size_t>(chanceAt(choice.seed, cycle) * count);
        walk(choice.children[chosen], cycles.clip(cycle, cycle + 1), request);
    }
}

void Walker::visit(const node::Degrade& degrade, const Span& window, const Request& request) {
    const auto thin = [&](const Hit& hit) {
        if (chanceAt(degrade.seed, hit.whole.begin.reduced()) >= degrade.prob)
            emit(hit.whole, hit.part, hit.value, request);
    };
    walk(degrade.child, window, {{}, request.anchor, thin});
}

void Walker::visit(const node::Swing& swing, const Span& window, const Request& request) {
    static const Rational half(1, 2);
    const auto bend = [&](const Span& span, Rational from, Rational to) {
        return Span{bendPairs(span.begin, swing.pairs, from, to), bendPairs(span.end, swing.pairs, from, to)};
    };
    const auto swung = [&](const Hit& hit) {
        emit(bend(hit.whole, half, swing.amount), {}, hit.value, request);
    };
    walk(swing.child, bend(window, swing.amount, half), {{}, request.anchor, swung});
}

void Walker::visit(const node::Switch& choice, const Span& window, const Request& request) {
    const auto play = [&](const Hit& selected) {
        walk(choice.options[selected.value], selected.part, request);
    };
    walk(choice.selector, window, {{}, Anchor::Overlaps, play});
}

void Walker::visit(const node::Sample& sample, const Span& window, const Request& request) {
    const auto fill = [&](const Hit& pulse) {
        const auto isAnchored = [&](const Span& part) {
            if (request.anchor == Anchor::Overlaps)
                return true;
            return request.anchor == Anchor::Begins ? part.begin == pulse.whole.begin
                                                    : part.end == pulse.whole.end;
        };
        const auto take = [&](const Hit& held) {
            if (isAnchored(held.part))
                emit(pulse.whole, held.part, held.value, request);
        };
        if (isAnchored(pulse.part))
            walk(sample.source, pulse.part, {{}, Anchor::Overlaps, take});
    };
    walk(sample.pulses, window, {{}, Anchor::Overlaps, fill});
}

void Walker::visit(const node::Table& table, const Span& window, const Request& request) {
    TableRange(table, window).forEach([&](const Event& event, std::int64_t cycles) {
        emit(TimeMap{1, cycles}(Span{Time::of(event.begin), Time::of(event.end)}), {}, event.value, request);
    });
}

} // namespace rabatz::pattern
