#pragma once

#include "pattern/tree.hpp"

#include <string>

namespace rabatz::pattern::test {

/// What show() should give, worked out the slow way: straight from each operator's definition, a cycle at
/// a time, with every fragment of every event. It does not know Mini.
std::string showByDefinition(const Tree& tree, Rational from, Rational to);

} // namespace rabatz::pattern::test
