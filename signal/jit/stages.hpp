#pragma once

#include "signal/ir/rates.hpp"

// The nodes of the frame rate can be dealt to stages, each of which runs over a span of frames before
// the next begins. A feedback loop stays within one stage. These functions return each node's stage.
namespace rabatz::signal {

/// A lone voice has no others to fill a vector with, but outside its feedback loops it can use
/// successive frames. Even stages go frame by frame, and odd ones a vector at a time. There are as few
/// as put all costly work in an odd one.
std::vector<int> stagesForOneVoice(const Program& program, const std::vector<Rate>& rates);

/// A CPU overlaps the frames of a short loop, but in a long one it waits on each operation in turn.
/// So this cuts a program into short stages, at the places where few values pass.
std::vector<int> stagesForLanes(const Program& program, const std::vector<Rate>& rates);

} // namespace rabatz::signal
