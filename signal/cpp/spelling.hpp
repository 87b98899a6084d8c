#pragma once

#include "signal/ir/program.hpp"

#include <string>

// How types, numbers, users' text and the primitives are written in C++.
namespace rabatz::signal::cpp {

std::string_view typeName(Type type);
std::string literal(double number, Type type);

/// Printable ASCII between quotes, whatever bytes `text` holds.
std::string stringLiteral(std::string_view text);
/// The ASCII letters and digits of `text`, with one underscore for each gap; it starts with a letter.
std::string identifier(std::string_view text);

/// `value`, of type `from`, as Op::Cast gives it.
std::string castExpression(const std::string& value, Type from, Type to);
/// A node for which isArithmetic() holds, from its operands' text and the first one's type.
std::string expression(const Node& node, Type operandType, const std::array<std::string, 3>& operands);

/// The definitions that expressions call on.
std::string_view helperFunctions();

} // namespace rabatz::signal::cpp
