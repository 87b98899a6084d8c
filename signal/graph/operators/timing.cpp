#include "signal/graph/operators/common.hpp"

// Operators that remember, count and wait for edges.
namespace rabatz::signal::graph {
namespace {

Value history(Site& s) {
    const Value last = s.state(s.number(1));
    s.feedBack(last, 0);
    return last;
}

Value risingEdge(Site& s, Value trigger) {
    const Value high = trigger > 0;
    return high > s.previous(high);
}

Value eitherEdge(Site& s, Value trigger) {
    const Value high = trigger > 0;
    return unequal(high, s.previous(high));
}

Value sampleWhen(Site& s, Value condition) {
    const Value kept = s.state();
    return s.next(kept, pick(condition, s[0], kept));
}

/// In 64 bits, because a 32-bit sum stops growing after a few minutes.
template <Op op, int neutral>
Value accumulate(Site& s) {
    const Value total = s.state(neutral, Type::Float64);
    return s.next(total, combine(op, pick(s[1] > 0, neutral, total), s.wide(0)));
}

Value countBelow(Value count, Value limit) {
    const Value more = count + 1;
    return pick(more >= toWhole(limit), 0, more);
}

Value counter(Site& s) {
    const Value count = s.state(0, Type::Int32);
    const Value edge = risingEdge(s, s[0]);
    return s.next(count, pick(edge, countBelow(count, s[1]), count));
}

Value divideRate(Site& s) {
    const Value count = s.state(0, Type::Int32);
    s.next(count, countBelow(count, s[1]));
    return sampleWhen(s, equal(count, 0));
}

Value elapsed(Site& s) {
    const Value frames = s.state(0, Type::Float64);
    s.next(frames, frames + 1);
    return frames;
}

constexpr Operator timingTable[] = {
    {"history", {{"input", Field::Kind::Feedback}, {"init", Field::Kind::Number, 0}}, history, stateful},
    {"delta", {"a"}, [](Site& s) { return s[0] - s.previous(s[0]); }, stateful},
    {"change", {"a"}, [](Site& s) { return unequal(s[0], s.previous(s[0])); }, stateful},
    {"sample_hold", {"a", "trig"}, [](Site& s) { return sampleWhen(s, eitherEdge(s, s[1])); }, stateful},
    {"latch", {"a", "trig"}, [](Site& s) { return sampleWhen(s, risingEdge(s, s[1])); }, stateful},
    {"accum", {"incr", "reset"}, accumulate<Op::Add, 0>, stateful},
    {"mulaccum", {"incr", "reset"}, accumulate<Op::Mul, 1>, stateful},
    {"counter", {"trig", "max"}, counter, stateful},
    {"rate_div", {"a", "divisor"}, divideRate, stateful},
    {"elapsed", {}, elapsed, stateful},
};

} // namespace

std::span<const Operator> timingOperators() {
    return timingTable;
}

} // namespace rabatz::signal::graph
