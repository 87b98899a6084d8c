#pragma once

#include "pattern/arena.hpp"

#include <cstdint>
#include <vector>

namespace rabatz::pattern {

struct SearchLimits {
    std::size_t events;
    /// Visits to nodes. Each event that is found earns more, so only a fruitless search runs out.
    std::int64_t steps;
};

struct SearchResult {
    enum class Outcome : std::uint8_t { Complete, TooManyEvents, TooManySteps };

    Outcome outcome;
    std::int64_t steps;
};

/// Appends the events of a node whose onset is in [from, to), in order. What it has appended is of no use
/// unless the outcome is Complete. Throws ArithmeticError.
SearchResult search(const Arena& arena, NodeId root, Rational from, Rational to, std::vector<Event>& events,
                    SearchLimits limits);

} // namespace rabatz::pattern
