#include "faust/translate/range.hpp"

#include "signal/ir/interpreter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace rabatz::faust {
namespace {

/// For a function that only rises or only falls in each operand.
template <typename Function>
Range cornerRange(Range a, Range b, Function function) {
    Range range{Range{}.high, Range{}.low};
    for (const double x : {a.low, a.high}) {
        for (const double y : {b.low, b.high}) {
            const double value = function(x, y);
            if (std::isnan(value))
                return {};
            range = range.joined({value, value});
        }
    }
    return range;
}

Range magnitudeRange(Range a) {
    return {std::max({0.0, a.low, -a.high}), std::max(-a.low, a.high)};
}

Range clampedRange(Range a, double low, double high) {
    return {std::clamp(a.low, low, high), std::clamp(a.high, low, high)};
}

Range bitRange(signal::Op op, Range a, Range b) {
    using signal::Op;
    if (op == Op::And && (a.low >= 0 || b.low >= 0))
        return {0, std::min(a.low >= 0 ? a.high : b.high, b.low >= 0 ? b.high : a.high)};
    if ((op == Op::Or || op == Op::Xor) && a.low >= 0 && b.low >= 0)
        return {0, a.high + b.high};
    if (b.low < 0 || b.high > 31)
        return {};
    if (op == Op::ShiftLeft)
        return cornerRange(a, b, [](double x, double places) { return x * std::exp2(places); });
    if (op == Op::ShiftRight || (op == Op::ShiftRightUnsigned && a.low >= 0))
        return cornerRange(a, b, [](double x, double places) { return std::floor(x / std::exp2(places)); });
    return {};
}

/// The range in exact arithmetic.
Range idealRange(const signal::Node& node, Range a, Range b, Range c) {
    using signal::Op;
    constexpr double pi = std::numbers::pi;
    const auto atCorners = [&](Range x, Range y = {0, 0}) {
        const signal::Node wide{.op = node.op, .type = signal::Type::Float64};
        return cornerRange(x, y, [&](double p, double q) { return signal::evaluate(wide, p, q); });
    };
    switch (node.op) {
    case Op::Cast:
        return node.type == signal::Type::Int32
                   ? Range{std::trunc(a.low), std::trunc(a.high)}.within(node.type)
                   : a;
    case Op::Select:
        return b.joined(c);
    case Op::Abs:
        return magnitudeRange(a);
    case Op::Mul:
        return cornerRange(a, b, [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; });
    case Op::Div:
        return b.low > 0 || b.high < 0 ? atCorners(a, b) : Range{};
    case Op::Mod: {
        const double most =
            std::max(0.0, magnitudeRange(b).high - (node.type == signal::Type::Int32 ? 1 : 0));
        return clampedRange(a.joined({0, 0}), -most, most);
    }
    case Op::Remainder:
        return {-magnitudeRange(b).high / 2, magnitudeRange(b).high / 2};
    case Op::CopySign:
        return {-magnitudeRange(a).high, magnitudeRange(a).high};
    case Op::Sin:
    case Op::Cos:
        return {-1, 1};
    case Op::Tan:
        return a.low > -pi / 2 && a.high < pi / 2 ? atCorners(a) : Range{};
    case Op::Atan2:
        return {-pi, pi};
    case Op::Asin:
    case Op::Acos:
    case Op::Atanh:
        return atCorners(clampedRange(a, -1, 1));
    case Op::Sqrt:
    case Op::Log:
    case Op::Log2:
    case Op::Log10:
    case Op::Pow:
        if (node.op == Op::Pow && a.low < 0)
            return {};
        return atCorners(clampedRange(a, 0, Range{}.high), b);
    case Op::Cosh:
    case Op::Hypot:
        return atCorners(magnitudeRange(a), magnitudeRange(b));
    default:
        if (signal::isComparison(node.op))
            return {0, 1};
        return signal::isBitwise(node.op) ? bitRange(node.op, a, b) : atCorners(a, b);
    }
}

bool mayRound(signal::Op op) {
    using signal::Op;
    return (op >= Op::Add && op <= Op::Div) || op >= Op::Sqrt || op == Op::Cast;
}

} // namespace

Range Range::joined(const Range& other) const {
    return {std::min(low, other.low), std::max(high, other.high)};
}

Range Range::within(signal::Type type) const {
    using Whole = std::numeric_limits<std::int32_t>;
    return type == signal::Type::Int32 ? clampedRange(*this, Whole::min(), Whole::max()) : *this;
}

Range arithmeticRange(const signal::Program& program, const signal::Node& node,
                      const std::vector<Range>& ranges) {
    using signal::Op;
    const auto operand = [&](int i) {
        return node.args[i] == signal::noId ? Range{0, 0} : ranges[node.args[i]];
    };
    if (node.op == Op::Sub) { // The fraction that every phasor takes.
        const signal::Node& taken = program.nodes[node.args[1]];
        if (taken.op == Op::Floor && taken.args[0] == node.args[0])
            return {0, 1};
    }
    Range range = idealRange(node, operand(0), operand(1), operand(2));
    if (node.op == Op::Mul && node.args[0] == node.args[1])
        range.low = std::max(range.low, 0.0);
    if (node.type == signal::Type::Int32) // What does not fit wraps around.
        return range.within(node.type) == range ? range : Range{}.within(node.type);
    if (!mayRound(node.op))
        return range;
    constexpr double slack = 1e-6;
    return {range.low * (range.low > 0 ? 1 - slack : 1 + slack),
            range.high * (range.high > 0 ? 1 + slack : 1 - slack)};
}

} // namespace rabatz::faust
