#include "faust/translate/functions.hpp"

#include "faust/translate/terms.hpp"

#include <cmath>
#include <limits>

namespace rabatz::faust {
namespace {

bool namesFunction(std::string_view name, std::string_view function) {
    return name == function || (name.ends_with('f') && name.substr(0, name.size() - 1) == function);
}

} // namespace

std::optional<signal::Op> primitiveNamed(std::string_view name, int operands) {
    using signal::Op;
    constexpr std::pair<std::string_view, Op> others[] = {
        {"abs", Op::Abs}, {"fabs", Op::Abs}, {"min", Op::Min},  {"fmin", Op::Min},
        {"max", Op::Max}, {"fmax", Op::Max}, {"fmod", Op::Mod}, {"nearbyint", Op::Rint}};
    for (const auto& [function, op] : others)
        if (namesFunction(name, function) && signal::arityOf(op) == operands)
            return op;
    for (auto code = static_cast<int>(Op::Floor); code <= static_cast<int>(Op::CopySign); ++code) {
        const auto op = static_cast<Op>(code);
        if (namesFunction(name, signal::nameOf(op)) && signal::arityOf(op) == operands)
            return op;
    }
    return std::nullopt;
}

signal::Type foreignResultType(std::string_view name) {
    const bool whole = name == "abs" || namesFunction(name, "isnan") || namesFunction(name, "isinf");
    return whole ? signal::Type::Int32 : signal::Type::Float32;
}

signal::Value lowerForeignCall(std::string_view name, const std::vector<signal::Value>& operands) {
    using signal::Op;
    const auto calls = [&](std::string_view function, std::size_t count) {
        return namesFunction(name, function) && operands.size() == count;
    };
    const auto real = [&](int i) { return operands[i].builder->cast(operands[i], signal::Type::Float32); };
    if (calls("isnan", 1))
        return signal::combine(Op::NotEqual, real(0), real(0));
    if (calls("isinf", 1)) { // The C library tells the two infinities apart by sign.
        constexpr double largest = std::numeric_limits<float>::max();
        return (real(0) > largest) - (real(0) < -largest);
    }
    if (calls("cbrt", 1)) {
        const signal::Value size = operands[0].builder->apply(Op::Abs, real(0));
        return signal::combine(Op::CopySign, signal::combine(Op::Pow, size, 1.0 / 3), real(0));
    }
    if (calls("exp10", 1))
        return signal::combine(Op::Pow, 10.0, real(0));
    if (calls("ldexp", 2) || calls("scalbn", 2))
        return real(0) * operands[0].builder->apply(Op::Exp2, real(1));
    throw Untranslatable("the C function " + std::string(name) + " has no version for lanes");
}

signal::Value lowerPower(signal::Value base, signal::Value exponent) {
    constexpr double mostFactors = 8;
    signal::Builder& builder = *base.builder;
    const signal::Type type = std::max(base.type(), exponent.type());
    const signal::Node node = builder.program().nodes[exponent.id];
    const double factors = std::abs(node.number);
    if (node.op != signal::Op::Constant || factors != std::floor(factors) || factors > mostFactors)
        return builder.cast(builder.apply(signal::Op::Pow, base, exponent), type);

    signal::Value product = builder.constant(1, type);
    signal::Value square = builder.cast(base, type);
    for (auto bits = static_cast<unsigned>(factors); bits != 0; bits >>= 1U, square = square * square)
        if ((bits & 1U) != 0)
            product = product * square;
    return node.number < 0 ? builder.cast(1.0 / product, type) : product;
}

} // namespace rabatz::faust
