#include "signal/graph/operators/common.hpp"

#include <limits>
#include <numbers>

namespace rabatz::signal::graph {
namespace {

namespace numbers = std::numbers;

constexpr double minusInfinity = -std::numeric_limits<double>::infinity();
/// gen-dsp's figures: the natural logarithm of -60 dB, the floor of atodb and ftom, and its "denormal".
constexpr double logOfMinus60Db = -6.9078;
constexpr double leastLevel = 1e-10;
constexpr double tiny = 1e-18;

template <Op op>
Value unary(Site& s) {
    return call(op, s[0]);
}

template <Op op>
Value binary(Site& s) {
    return combine(op, s[0], s[1]);
}

template <Op op>
Value logarithm(Site& s) {
    return pick(s[0] > 0, call(op, s[0]), minusInfinity);
}

template <Op op>
Value arcFunction(Site& s) {
    return call(op, clamped(s[0], -1, 1));
}

template <Op op>
Value passIf(Site& s) {
    return pick(combine(op, s[0], s[1]), s[0], 0);
}

template <Op op>
Value logical(Site& s) {
    return combine(op, unequal(s[0], 0), unequal(s[1], 0));
}

/// The low 32 bits of the whole part.
Value bitsOf(Value a) {
    constexpr double range = 4294967296.0;
    return a.builder->cast(a - call(Op::Rint, a * (1 / range)) * range, Type::Int32);
}

template <Op op>
Value bitwise(Site& s) {
    return combine(op, bitsOf(s[0]), bitsOf(s[1]));
}

Value bitShift(Site& s) {
    const Value bits = bitsOf(s[0]);
    const Value places = bitsOf(s[1]);
    return pick(s[1] >= 0, combine(Op::ShiftLeft, bits, places), combine(Op::ShiftRight, bits, -places));
}

Value phaseWrap(Site& s) {
    return s[0] - call(Op::Floor, s[0] * (0.5 * numbers::inv_pi) + 0.5) * (2 * numbers::pi);
}

Value decayFactor(Site& s) {
    return pick(equal(s[0], 0), 0, call(Op::Exp, logOfMinus60Db / (s[0] * s.b.sampleRate())));
}

Value decayTime(Site& s) {
    return pick(s[0] > 0, quotient(logOfMinus60Db, call(Op::Log, s[0]) * s.b.sampleRate()), 0);
}

// clang-format off
constexpr Operator mathTable[] = {
    {"add", {"a", "b"}, binary<Op::Add>},
    {"sub", {"a", "b"}, binary<Op::Sub>},
    {"rsub", {"a", "b"}, [](Site& s) { return s[1] - s[0]; }},
    {"mul", {"a", "b"}, binary<Op::Mul>},
    {"div", {"a", "b"}, [](Site& s) { return quotient(s[0], s[1]); }},
    {"rdiv", {"a", "b"}, [](Site& s) { return quotient(s[1], s[0]); }},
    {"mod", {"a", "b"}, [](Site& s) { return remainderOf(s[0], s[1]); }},
    {"rmod", {"a", "b"}, [](Site& s) { return remainderOf(s[1], s[0]); }},
    {"min", {"a", "b"}, binary<Op::Min>},
    {"max", {"a", "b"}, binary<Op::Max>},
    {"absdiff", {"a", "b"}, [](Site& s) { return call(Op::Abs, s[0] - s[1]); }},
    {"pow", {"a", "b"}, binary<Op::Pow>},
    {"fastpow", {"a", "b"}, binary<Op::Pow>},
    {"atan2", {"a", "b"}, binary<Op::Atan2>},
    {"hypot", {"a", "b"}, binary<Op::Hypot>},

    {"gt", {"a", "b"}, binary<Op::Greater>},
    {"lt", {"a", "b"}, binary<Op::Less>},
    {"gte", {"a", "b"}, binary<Op::GreaterEqual>},
    {"lte", {"a", "b"}, binary<Op::LessEqual>},
    {"eq", {"a", "b"}, binary<Op::Equal>},
    {"neq", {"a", "b"}, binary<Op::NotEqual>},
    {"step", {"a", "b"}, binary<Op::GreaterEqual>},
    {"gtp", {"a", "b"}, passIf<Op::Greater>},
    {"ltp", {"a", "b"}, passIf<Op::Less>},
    {"gtep", {"a", "b"}, passIf<Op::GreaterEqual>},
    {"ltep", {"a", "b"}, passIf<Op::LessEqual>},
    {"eqp", {"a", "b"}, passIf<Op::Equal>},
    {"neqp", {"a", "b"}, passIf<Op::NotEqual>},

    {"and", {"a", "b"}, logical<Op::And>},
    {"or", {"a", "b"}, logical<Op::Or>},
    {"xor", {"a", "b"}, logical<Op::Xor>},
    {"not", {"a"}, [](Site& s) { return equal(s[0], 0); }},
    {"bool", {"a"}, [](Site& s) { return unequal(s[0], 0); }},
    {"bitand", {"a", "b"}, bitwise<Op::And>},
    {"bitor", {"a", "b"}, bitwise<Op::Or>},
    {"bitxor", {"a", "b"}, bitwise<Op::Xor>},
    {"bitshift", {"a", "b"}, bitShift},
    {"bitnot", {"a"}, [](Site& s) { return combine(Op::Xor, bitsOf(s[0]), -1); }},

    {"neg", {"a"}, unary<Op::Neg>},
    {"abs", {"a"}, unary<Op::Abs>},
    {"sign", {"a"}, [](Site& s) { return (s[0] > 0) - (s[0] < 0); }},
    {"floor", {"a"}, unary<Op::Floor>},
    {"ceil", {"a"}, unary<Op::Ceil>},
    {"trunc", {"a"}, unary<Op::Trunc>},
    {"round", {"a"}, unary<Op::Rint>},
    {"fract", {"a"}, [](Site& s) { return s[0] - call(Op::Floor, s[0]); }},
    {"sqrt", {"a"}, [](Site& s) { return call(Op::Sqrt, atLeast(s[0], 0)); }},
    {"exp", {"a"}, unary<Op::Exp>},
    {"fastexp", {"a"}, unary<Op::Exp>},
    {"exp2", {"a"}, unary<Op::Exp2>},
    {"log", {"a"}, logarithm<Op::Log>},
    {"log2", {"a"}, logarithm<Op::Log2>},
    {"log10", {"a"}, logarithm<Op::Log10>},

    {"sin", {"a"}, unary<Op::Sin>},
    {"cos", {"a"}, unary<Op::Cos>},
    {"tan", {"a"}, unary<Op::Tan>},
    {"fastsin", {"a"}, unary<Op::Sin>},
    {"fastcos", {"a"}, unary<Op::Cos>},
    {"fasttan", {"a"}, unary<Op::Tan>},
    {"asin", {"a"}, arcFunction<Op::Asin>},
    {"acos", {"a"}, arcFunction<Op::Acos>},
    {"atan", {"a"}, unary<Op::Atan>},
    {"sinh", {"a"}, unary<Op::Sinh>},
    {"cosh", {"a"}, unary<Op::Cosh>},
    {"tanh", {"a"}, unary<Op::Tanh>},
    {"asinh", {"a"}, unary<Op::Asinh>},
    {"acosh", {"a"}, [](Site& s) { return call(Op::Acosh, atLeast(s[0], 1)); }},
    {"atanh", {"a"}, [](Site& s) { return call(Op::Atanh, pick(call(Op::Abs, s[0]) < 1, s[0], 0)); }},

    {"mtof", {"a"}, [](Site& s) { return 440 * call(Op::Exp2, (s[0] - 69) / 12); }},
    {"ftom", {"a"}, [](Site& s) { return 69 + 12 * call(Op::Log2, atLeast(s[0], leastLevel) / 440); }},
    {"atodb", {"a"}, [](Site& s) { return 20 * call(Op::Log10, atLeast(s[0], leastLevel)); }},
    {"dbtoa", {"a"}, [](Site& s) { return call(Op::Exp, s[0] * (numbers::ln10 / 20)); }},
    {"degrees", {"a"}, [](Site& s) { return s[0] * (180 / numbers::pi); }},
    {"radians", {"a"}, [](Site& s) { return s[0] * (numbers::pi / 180); }},
    {"phasewrap", {"a"}, phaseWrap},
    {"mstosamps", {"a"}, [](Site& s) { return s[0] * s.b.sampleRate() / 1000; }},
    {"sampstoms", {"a"}, [](Site& s) { return s[0] * 1000 / s.b.sampleRate(); }},
    {"t60", {"a"}, decayFactor},
    {"t60time", {"a"}, decayTime},

    {"fixdenorm", {"a"}, [](Site& s) { return pick(call(Op::Abs, s[0]) < tiny, 0, s[0]); }},
    {"isdenorm", {"a"}, [](Site& s) { return (call(Op::Abs, s[0]) < tiny) & unequal(s[0], 0); }},
    {"fixnan", {"a"}, [](Site& s) { return pick(equal(s[0], s[0]), s[0], 0); }},
    {"isnan", {"a"}, [](Site& s) { return unequal(s[0], s[0]); }},

    {"constant", {{"value", Field::Kind::Number}}, [](Site& s) { return s[0]; }},
    {"samplerate", {}, [](Site& s) { return s.b.sampleRate(); }},
    {"pi", {}, [](Site& s) { return s.b.constant(numbers::pi); }},
    {"twopi", {}, [](Site& s) { return s.b.constant(2 * numbers::pi); }},
    {"halfpi", {}, [](Site& s) { return s.b.constant(numbers::pi / 2); }},
    {"invpi", {}, [](Site& s) { return s.b.constant(numbers::inv_pi); }},
    {"degtorad", {}, [](Site& s) { return s.b.constant(numbers::pi / 180); }},
    {"radtodeg", {}, [](Site& s) { return s.b.constant(180 / numbers::pi); }},
    {"e", {}, [](Site& s) { return s.b.constant(numbers::e); }},
    {"sqrt2", {}, [](Site& s) { return s.b.constant(numbers::sqrt2); }},
    {"sqrt1_2", {}, [](Site& s) { return s.b.constant(numbers::sqrt2 / 2); }},
    {"ln2", {}, [](Site& s) { return s.b.constant(numbers::ln2); }},
    {"ln10", {}, [](Site& s) { return s.b.constant(numbers::ln10); }},
    {"log2e", {}, [](Site& s) { return s.b.constant(numbers::log2e); }},
    {"log10e", {}, [](Site& s) { return s.b.constant(numbers::log10e); }},
    {"phi", {}, [](Site& s) { return s.b.constant(numbers::phi); }},
};
// clang-format on

} // namespace

std::span<const Operator> mathOperators() {
    return mathTable;
}

} // namespace rabatz::signal::graph
