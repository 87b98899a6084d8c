#include "signal/ir/interpreter.hpp"

#include <cmath>
#include <limits>

namespace rabatz::signal {
namespace {

/// In 64 bits nothing overflows, and the conversion back wraps around.
std::int32_t evaluateWhole(Op op, std::int64_t a, std::int64_t b) {
    const auto wrap = [](std::int64_t wide) { return static_cast<std::int32_t>(wide); };
    // clang-format off
    switch (op) {
    case Op::Neg: return wrap(-a);
    case Op::Abs: return wrap(a < 0 ? -a : a);
    case Op::Add: return wrap(a + b);
    case Op::Sub: return wrap(a - b);
    case Op::Mul: return wrap(a * b);
    case Op::Div: return b == 0 ? 0 : wrap(a / b);
    case Op::Mod: return b == 0 ? 0 : wrap(a % b);
    case Op::And: return wrap(a & b);
    case Op::Or: return wrap(a | b);
    case Op::Xor: return wrap(a ^ b);
    case Op::ShiftLeft: return wrap(static_cast<std::uint32_t>(a) << (b & 31));
    case Op::ShiftRight: return wrap(a >> (b & 31));
    case Op::ShiftRightUnsigned: return wrap(static_cast<std::uint32_t>(a) >> (b & 31));
    default: throw ProgramError(std::string(nameOf(op)) + " is not arithmetic on whole numbers");
    }
    // clang-format on
}

template <typename Real>
Real evaluateReal(Op op, Real a, Real b) {
    // clang-format off
    switch (op) {
    case Op::Neg: return -a;
    case Op::Abs: return std::abs(a);
    case Op::Add: return a + b;
    case Op::Sub: return a - b;
    case Op::Mul: return a * b;
    case Op::Div: return a / b;
    case Op::Mod: return std::fmod(a, b);
    case Op::Floor: return std::floor(a);
    case Op::Ceil: return std::ceil(a);
    case Op::Trunc: return std::trunc(a);
    case Op::Round: return std::round(a);
    case Op::Rint: return std::rint(a);
    case Op::Sqrt: return std::sqrt(a);
    case Op::Sin: return std::sin(a);
    case Op::Cos: return std::cos(a);
    case Op::Tan: return std::tan(a);
    case Op::Asin: return std::asin(a);
    case Op::Acos: return std::acos(a);
    case Op::Atan: return std::atan(a);
    case Op::Sinh: return std::sinh(a);
    case Op::Cosh: return std::cosh(a);
    case Op::Tanh: return std::tanh(a);
    case Op::Asinh: return std::asinh(a);
    case Op::Acosh: return std::acosh(a);
    case Op::Atanh: return std::atanh(a);
    case Op::Exp: return std::exp(a);
    case Op::Exp2: return std::exp2(a);
    case Op::Expm1: return std::expm1(a);
    case Op::Log: return std::log(a);
    case Op::Log2: return std::log2(a);
    case Op::Log10: return std::log10(a);
    case Op::Log1p: return std::log1p(a);
    case Op::Pow: return std::pow(a, b);
    case Op::Atan2: return std::atan2(a, b);
    case Op::Hypot: return std::hypot(a, b);
    case Op::Remainder: return std::remainder(a, b);
    case Op::CopySign: return std::copysign(a, b);
    default: throw ProgramError(std::string(nameOf(op)) + " is not arithmetic on floats");
    }
    // clang-format on
}

} // namespace

double castNumber(double number, Type type) {
    if (type == Type::Float64)
        return number;
    if (type == Type::Float32)
        return static_cast<float>(number);
    const bool fits = std::abs(number) < 0x1p31;
    return fits ? static_cast<std::int32_t>(number) : std::numeric_limits<std::int32_t>::min();
}

double evaluate(const Node& node, double a, double b, double c) {
    // clang-format off
    switch (node.op) {
    case Op::Cast: return castNumber(a, node.type);
    case Op::Select: return a != 0 ? b : c;
    case Op::Min: return a < b ? a : b;
    case Op::Max: return a > b ? a : b;
    case Op::Less: return a < b;
    case Op::LessEqual: return a <= b;
    case Op::Greater: return a > b;
    case Op::GreaterEqual: return a >= b;
    case Op::Equal: return a == b;
    case Op::NotEqual: return a != b;
    default: break;
    }
    // clang-format on
    if (node.type == Type::Int32)
        return evaluateWhole(node.op, static_cast<std::int64_t>(a), static_cast<std::int64_t>(b));
    if (node.type == Type::Float32)
        return evaluateReal(node.op, static_cast<float>(a), static_cast<float>(b));
    return evaluateReal(node.op, a, b);
}

} // namespace rabatz::signal
