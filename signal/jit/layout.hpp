#pragma once

#include "signal/jit/image.hpp"
#include "signal/jit/plan.hpp"

#include <map>

namespace rabatz::signal {

/// Where things lie, in bytes from the start of a group's memory. Each value is a row with an
/// entry for each lane, and each ring or written table is a column of such rows.
struct Layout {
    int lanes = 1;
    /// By node: a Control's value, a State's next value, or what a Hold holds.
    std::vector<std::uint64_t> cells;
    /// By node: the value that a Clocked State gives until its next tick.
    std::vector<std::uint64_t> heldCells;
    /// By node: the value of one that Plan::isShared. If Plan::isBuffered(), this is an offset into
    /// the buffers, which lie on the stack.
    std::vector<std::uint64_t> slots;
    /// By period: Clock::tickOffset.
    std::map<int, std::uint64_t> ticks;
    /// Where all of the above end.
    std::uint64_t rowBytes = 0;
    std::uint64_t bufferBytes = 0;
    std::vector<std::uint64_t> rings;
    /// A table that no node writes lies in the shared memory, and has one lane.
    std::vector<std::uint64_t> tables;
    std::vector<bool> isWritten;
};

/// A power of two, so that positions wrap by a mask.
std::uint32_t ringRows(const Ring& ring);

/// The longest ring that a reset clears. In lanes, clearing touches a cache line for each frame.
constexpr int longestClearedRing(int lanes) {
    return lanes == 1 ? 1 << 16 : 255;
}

/// Also sets the image's sizes, fills and clocks. Throws ProgramError if a group would be too large.
Layout makeLayout(const Program& program, const Plan& plan, const CompileOptions& options, Image& image);

} // namespace rabatz::signal
