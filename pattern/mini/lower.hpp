#pragma once

#include "pattern/compile/builder.hpp"

namespace rabatz::pattern::mini {

/// Parses the text of a Mini operator and builds its nodes. Throws Refusal.
NodeId lower(const Tree& tree, Builder& builder);

} // namespace rabatz::pattern::mini
