#include "signal/cpp/spelling.hpp"

#include <fmt/format.h>

#include <climits>
#include <cmath>

namespace rabatz::signal::cpp {
namespace {

/// Each is free of undefined behaviour for all operands, which the C++ operators are not.
std::string_view wholeNumberPattern(Op op) {
    switch (op) {
    case Op::Neg:
        return "Int(0u - Bits({0}))";
    case Op::Abs:
        return "{0} < 0 ? Int(0u - Bits({0})) : {0}";
    case Op::Add:
        return "Int(Bits({0}) + Bits({1}))";
    case Op::Sub:
        return "Int(Bits({0}) - Bits({1}))";
    case Op::Mul:
        return "Int(Bits({0}) * Bits({1}))";
    case Op::Div:
        return "quotient({0}, {1})";
    case Op::Mod:
        return "modulo({0}, {1})";
    case Op::And:
        return "{0} & {1}";
    case Op::Or:
        return "{0} | {1}";
    case Op::Xor:
        return "{0} ^ {1}";
    case Op::ShiftLeft:
        return "Int(Bits({0}) << ({1} & 31))";
    case Op::ShiftRight:
        return "{0} >> ({1} & 31)";
    case Op::ShiftRightUnsigned:
        return "Int(Bits({0}) >> ({1} & 31))";
    default:
        return {};
    }
}

std::string_view plainPattern(Op op) {
    switch (op) {
    case Op::Select:
        return "{0} != 0 ? {1} : {2}";
    case Op::Neg:
        return "-{0}";
    case Op::Abs:
        return "std::fabs({0})";
    case Op::Add:
        return "{0} + {1}";
    case Op::Sub:
        return "{0} - {1}";
    case Op::Mul:
        return "{0} * {1}";
    case Op::Div:
        return "{0} / {1}";
    case Op::Mod:
        return "std::fmod({0}, {1})";
    case Op::Min:
        return "{0} < {1} ? {0} : {1}";
    case Op::Max:
        return "{0} > {1} ? {0} : {1}";
    case Op::Less:
        return "{0} < {1}";
    case Op::LessEqual:
        return "{0} <= {1}";
    case Op::Greater:
        return "{0} > {1}";
    case Op::GreaterEqual:
        return "{0} >= {1}";
    case Op::Equal:
        return "{0} == {1}";
    case Op::NotEqual:
        return "{0} != {1}";
    default:
        return arityOf(op) == 1 ? "std::{3}({0})" : "std::{3}({0}, {1})";
    }
}

bool isAsciiLetter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

} // namespace

std::string_view typeName(Type type) {
    if (type == Type::Int32)
        return "Int";
    return type == Type::Float32 ? "float" : "double";
}

std::string literal(double number, Type type) {
    if (std::isnan(number))
        return fmt::format("std::numeric_limits<{}>::quiet_NaN()", typeName(type));
    if (type == Type::Int32 && number == INT_MIN)
        return "INT32_MIN";
    const double size = std::abs(number);
    std::string text;
    if (std::isinf(size)) {
        text = fmt::format("std::numeric_limits<{}>::infinity()", typeName(type));
    } else if (type == Type::Int32) {
        text = std::to_string(static_cast<int>(size));
    } else {
        text = type == Type::Float32 ? fmt::format("{}", static_cast<float>(size)) : fmt::format("{}", size);
        text += text.find_first_of(".e") == std::string::npos ? ".0" : "";
        text += type == Type::Float32 ? "f" : "";
    }
    return std::signbit(number) ? "(-" + text + ")" : text;
}

std::string stringLiteral(std::string_view text) {
    std::string quoted = "\"";
    for (const unsigned char c : text) {
        // Question marks could form a trigraph.
        const bool isPlain = c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '?';
        quoted += isPlain ? std::string(1, static_cast<char>(c)) : fmt::format("\\{:03o}", c);
    }
    return quoted + '"';
}

std::string identifier(std::string_view text) {
    constexpr std::size_t longest = 64;
    std::string name;
    for (const char c : text.substr(0, longest)) {
        // A letter and a combining accent count as the one character that other editors save.
        if ((c == '\xCC' || c == '\xCD') && !name.empty() && isAsciiLetter(name.back()))
            name.pop_back();
        if (isAsciiLetter(c) || (c >= '0' && c <= '9'))
            name += c;
        else if (!name.empty() && name.back() != '_')
            name += '_';
    }
    if (name.empty() || !isAsciiLetter(name.front()))
        name.insert(0, "graph_");
    if (name.back() == '_')
        name.pop_back();
    return name;
}

std::string castExpression(const std::string& value, Type from, Type to) {
    if (from == to)
        return value;
    return to == Type::Int32 ? "whole(" + value + ")"
                             : fmt::format("static_cast<{}>({})", typeName(to), value);
}

std::string expression(const Node& node, Type operandType, const std::array<std::string, 3>& operands) {
    if (node.op == Op::Cast)
        return castExpression(operands[0], operandType, node.type);
    std::string_view pattern = node.type == Type::Int32 ? wholeNumberPattern(node.op) : "";
    if (pattern.empty())
        pattern = plainPattern(node.op);
    return fmt::format(fmt::runtime(pattern), operands[0], operands[1], operands[2], nameOf(node.op));
}

std::string_view helperFunctions() {
    return R"(static_assert(std::numeric_limits<float>::is_iec559, "needs IEEE 754 arithmetic");

using Int = std::int32_t;
using Bits = std::uint32_t;

template <typename Real>
inline Int whole(Real a) { return std::fabs(a) < Real(2147483648.0) ? Int(a) : INT32_MIN; }
inline Int quotient(Int a, Int b) { return b == 0 ? 0 : b == -1 ? Int(0u - Bits(a)) : a / b; }
inline Int modulo(Int a, Int b) { return b == 0 || b == -1 ? 0 : a % b; }
inline Int within(Int a, Int lo, Int hi) { return a < lo ? lo : a > hi ? hi : a; }
)";
}

} // namespace rabatz::signal::cpp
