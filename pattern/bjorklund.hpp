#pragma once

#include "pattern/rational.hpp"

#include <cstdint>
#include <vector>

namespace rabatz::pattern {

/// Bjorklund's rhythm, repeated for ever in both directions. It keeps the rules that build the rhythm
/// and not its steps, so memory and look-ups grow with the logarithm of its length.
class Bjorklund {
public:
    /// Needs steps >= 1 and |pulses| <= steps. Negative pulses swap pulses and rests. Rotates left.
    Bjorklund(std::int64_t pulses, std::int64_t steps, std::int64_t rotation);

    std::int64_t pulses() const { return groups_.back().pulses; }
    std::int64_t steps() const { return groups_.back().steps; }

    /// The number of the first pulse on or after a step. Pulses are numbered consecutively.
    Wide firstPulseFrom(Wide step) const;
    /// Needs pulses() > 0.
    Wide stepOf(Wide pulse) const;

private:
    /// `heads` copies of one earlier group and then `tails` copies of another.
    struct Group {
        std::int64_t steps = 1;
        std::int64_t pulses = 0;
        std::size_t head = 0;
        std::int64_t heads = 0;
        std::size_t tail = 0;
        std::int64_t tails = 0;
    };

    std::size_t join(std::size_t head, std::int64_t heads, std::size_t tail, std::int64_t tails);
    /// Finds the single step that holds `position`, counted in `given`, and counts the `wanted` before it.
    Wide convert(Wide position, std::int64_t Group::*given, std::int64_t Group::*wanted) const;

    std::vector<Group> groups_;
    std::int64_t rotation_;
};

} // namespace rabatz::pattern
