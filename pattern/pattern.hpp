#pragma once

#include "pattern/error.hpp"
#include "pattern/rational.hpp"
#include "pattern/tree.hpp"
#include "pattern/value.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace rabatz::pattern {

/// The most events in a cycle of one pattern, and in one query.
constexpr std::size_t maxEvents = 100'000;
/// The most operators inside one another.
constexpr int maxNesting = 256;

struct Event {
    /// The onset and the end of the whole event, in cycles.
    Rational begin;
    Rational end;
    /// An index into Pattern::values().
    std::uint32_t value = 0;

    bool operator==(const Event&) const = default;
};

struct Arena;

/// A compiled pattern. It is immutable and cheap to copy. Any thread but the audio thread may use it,
/// and several at once.
class Pattern {
public:
    /// Silence.
    Pattern();
    /// Throws PatternError.
    explicit Pattern(const Tree& tree);

    /// The distinct values of its events.
    const std::vector<Value>& values() const;

    /// Appends the events whose onset lies in [from, to), by onset, and in pattern order on equal onsets.
    /// Throws QueryError and leaves `events` as it was if there are more than `budget` of them, if they are
    /// too rare to be found quickly in so long a span, or if their times cannot be held exactly.
    void query(Rational from, Rational to, std::vector<Event>& events, std::size_t budget = maxEvents) const;

private:
    std::shared_ptr<const Arena> arena_;
};

} // namespace rabatz::pattern
