#pragma once

#include "signal/graph/site.hpp"

// Small pieces that several operators are made of.
namespace rabatz::signal::graph {

constexpr auto stateful = Operator::Nature::Stateful;

inline Value call(Op op, Value a) {
    return a.builder->apply(op, a);
}
inline Value pick(Value condition, Operand ifTrue, Operand ifFalse) {
    return condition.builder->select(condition, ifTrue, ifFalse);
}
inline Value equal(Operand a, Operand b) {
    return combine(Op::Equal, a, b);
}
inline Value unequal(Operand a, Operand b) {
    return combine(Op::NotEqual, a, b);
}
inline Value atLeast(Value a, Operand least) {
    return combine(Op::Max, a, least);
}
inline Value atMost(Value a, Operand most) {
    return combine(Op::Min, a, most);
}
/// NaN becomes `lo`.
inline Value clamped(Value a, Operand lo, Operand hi) {
    return atMost(atLeast(a, lo), hi);
}
inline Value blend(Value a, Value b, Value t) {
    return a + (b - a) * t;
}
/// 0 where the divisor is.
inline Value quotient(Operand a, Value b) {
    return pick(equal(b, 0), 0, a / b);
}
inline Value remainderOf(Value a, Value b) {
    return pick(equal(b, 0), 0, combine(Op::Mod, a, b));
}
inline Value narrow(Value a) {
    return a.builder->cast(a, Type::Float32);
}
/// Truncates to an Int32. What is too large stays large, with room to add a little.
inline Value toWhole(Value a) {
    constexpr double largest = 1 << 30;
    return a.builder->cast(clamped(a, -largest, largest), Type::Int32);
}

/// sin(2 pi turns) for turns within ±1/2, to within 1e-6.
Value sineOfTurns(Value turns);

} // namespace rabatz::signal::graph
