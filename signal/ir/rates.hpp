#pragma once

#include "signal/ir/program.hpp"

namespace rabatz::signal {

/// When a value can change, slowest first.
enum class Rate : std::uint8_t {
    /// Never: numbers, the sample rate, tables that nothing writes.
    Constant,
    /// When a control does.
    Control,
    /// On a tick of a Hold or of a State with a period, or when a control changes.
    Clocked,
    Frame,
};

/// Each node's rate: that of its fastest operand. A Hold, or a State with a period above 1, is
/// Clocked unless what it samples has the Frame rate. So the slower nodes never need a faster one,
/// and can all run before the frame's other nodes.
std::vector<Rate> ratesOf(const Program& program);

} // namespace rabatz::signal
