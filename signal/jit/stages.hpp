#pragma once

#include "signal/ir/rates.hpp"

namespace rabatz::signal {

/// A lone voice has no others to fill a vector with, but outside its feedback loops it can use
/// successive frames. So its frame nodes are dealt to stages, each of which runs over a span of
/// frames before the next begins. Even stages go frame by frame, and odd ones a vector at a time.
///
/// Returns each node's stage, with as few stages as put every costly function in an odd one where it can be.
std::vector<int> stagesOf(const Program& program, const std::vector<Rate>& rates);

} // namespace rabatz::signal
