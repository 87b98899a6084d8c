#pragma once

#include "signal/ir/builder.hpp"

#include <optional>
#include <string_view>

namespace rabatz::faust {

/// The IR's primitive for a C function such as "tanhf", or for one of FAUST's own such as "min".
std::optional<signal::Op> primitiveNamed(std::string_view name, int operands);

/// The type of a C function's result.
signal::Type foreignResultType(std::string_view name);

/// A call of a C function that is no primitive. Throws Untranslatable if it cannot be built from them.
signal::Value lowerForeignCall(std::string_view name, const std::vector<signal::Value>& operands);

/// FAUST's `^`, which multiplies for a small whole exponent and gives whole numbers a whole result.
signal::Value lowerPower(signal::Value base, signal::Value exponent);

} // namespace rabatz::faust
