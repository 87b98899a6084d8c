#pragma once

#include "signal/ir/program.hpp"

#include <limits>

namespace rabatz::faust {

/// The numbers from `low` to `high`, both included.
struct Range {
    double low = -std::numeric_limits<double>::infinity();
    double high = std::numeric_limits<double>::infinity();

    bool operator==(const Range&) const = default;
    /// The smallest range that holds both.
    Range joined(const Range& other) const;
    /// Cut down to what the type can hold.
    Range within(signal::Type type) const;
};

/// What an arithmetic node can give, from the ranges of the nodes before it. NaN is left out of account.
Range arithmeticRange(const signal::Program& program, const signal::Node& node,
                      const std::vector<Range>& ranges);

} // namespace rabatz::faust
