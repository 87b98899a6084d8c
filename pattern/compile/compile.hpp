#pragma once

#include "pattern/arena.hpp"

namespace rabatz::pattern {

/// Checks a tree and turns it into its arena form. Throws PatternError.
Arena compile(const Tree& tree);

} // namespace rabatz::pattern
