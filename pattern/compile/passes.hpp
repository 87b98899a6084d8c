#pragma once

#include "pattern/compile/builder.hpp"

#include <vector>

namespace rabatz::pattern {

/// What can be said of a node from its children alone.
struct Measures {
    /// No cycle has more events, counting those that are only visited. It can be far too high.
    double mostInCycle = 0;
    /// The events in a cycle, on average; too low where arguments are patterned.
    double meanInCycle = 0;
    /// No more events sound at once.
    double polyphony = 0;
    /// It repeats after this many cycles. 0 for never, or too late to be of use.
    std::int64_t period = 1;
};

/// The period of two patterns that play together.
std::int64_t commonPeriod(std::int64_t a, std::int64_t b);

/// One entry for each node.
std::vector<Measures> measure(const Arena& arena);

/// Throws Refusal for a pattern with more than maxEvents in a cycle.
void checkDensity(const Draft& draft, const std::vector<Measures>& measures);

/// Throws Refusal for a pattern whose times would stop fitting a Rational within a million cycles.
void checkPrecision(const Draft& draft);

/// Replaces a short pattern that repeats, or else the repeating layers of its wide stacks, with tables.
void tabulate(Arena& arena, const std::vector<Measures>& measures);

} // namespace rabatz::pattern
