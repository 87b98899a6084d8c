#pragma once

#include "pattern/value.hpp"

#include <string>

namespace rabatz::pattern {

/// Bytes that are the same for two values only if all their fields are.
std::string keyOf(const Value& value);

} // namespace rabatz::pattern
