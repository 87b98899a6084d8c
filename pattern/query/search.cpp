#include "pattern/query/search.hpp"

#include "pattern/query/table_range.hpp"
#include "pattern/query/walker.hpp"

#include <algorithm>

namespace rabatz::pattern {
namespace {

using Outcome = SearchResult::Outcome;

/// Enough for an event at the bottom of the deepest tree.
constexpr std::int64_t stepsPerEvent = 2 * maxNesting + 16;

struct OutOfRoom : std::exception {};

SearchResult readTable(const node::Table& table, const Span& window, std::vector<Event>& events,
                       std::size_t room) {
    const TableRange range(table, window);
    if (range.size() > room)
        return {Outcome::TooManyEvents, 0};
    range.forEach([&](const Event& event, std::int64_t cycles) {
        Event& added = events.emplace_back();
        added.begin = event.begin + cycles;
        added.end = event.end + cycles;
        added.value = event.value;
    });
    return {Outcome::Complete, 0};
}

} // namespace

SearchResult search(const Arena& arena, NodeId root, Rational from, Rational to, std::vector<Event>& events,
                    SearchLimits limits) {
    if (from >= to)
        return {Outcome::Complete, 0};
    const Span window{Time::of(from), Time::of(to)};
    if (const auto* table = std::get_if<node::Table>(&arena.nodes[root]))
        return readTable(*table, window, events, limits.events);

    const std::size_t before = events.size();
    Walker walker(arena, limits.steps);
    const auto keep = [&](const Hit& hit) {
        if (events.size() - before == limits.events)
            throw OutOfRoom();
        events.push_back({hit.whole.begin.reduced(), hit.whole.end.reduced(), hit.value});
        walker.allowSteps(stepsPerEvent);
    };
    try {
        walker.walk(root, window, {{}, Anchor::Begins, keep});
    } catch (const OutOfRoom&) {
        return {Outcome::TooManyEvents, walker.steps()};
    } catch (const Walker::OutOfSteps&) {
        return {Outcome::TooManySteps, walker.steps()};
    }

    // Equal onsets are found in pattern order.
    const auto first = events.begin() + static_cast<std::ptrdiff_t>(before);
    const auto earlier = [](const Event& a, const Event& b) { return a.begin < b.begin; };
    if (!std::is_sorted(first, events.end(), earlier))
        std::stable_sort(first, events.end(), earlier);
    return {Outcome::Complete, walker.steps()};
}

} // namespace rabatz::pattern
