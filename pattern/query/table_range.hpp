#pragma once

#include "pattern/arena.hpp"
#include "pattern/query/time.hpp"

#include <algorithm>

namespace rabatz::pattern {

/// The events of a table whose onset is in a window, counted before any is visited.
class TableRange {
public:
    TableRange(const node::Table& table, const Span& window) : table_(table), first_(locate(window.begin)) {
        const Position last = locate(window.end);
        size_ = (Wide{last.round} - first_.round) * static_cast<std::int64_t>(table.events.size()) +
                last.index - first_.index;
    }

    Wide size() const { return size_; }

    /// Calls `action` with each stored event in turn, and the cycles to add to its times.
    template <typename Action>
    void forEach(const Action& action) const {
        Wide cycles = Wide{first_.round} * table_.period;
        auto event = table_.events.begin() + first_.index;
        for (Wide left = size_; left > 0; --left, ++event) {
            if (event == table_.events.end()) {
                event = table_.events.begin();
                cycles += table_.period;
            }
            action(*event, narrow(cycles));
        }
    }

private:
    struct Position {
        std::int64_t round;
        std::ptrdiff_t index;
    };

    Position locate(const Time& time) const {
        const Wide period = times(time.den, table_.period);
        const std::int64_t round = narrow(floorDiv(time.num, period));
        const Wide rest = time.num - round * period;
        const auto found =
            std::partition_point(table_.events.begin(), table_.events.end(), [&](const Event& event) {
                return times(event.begin.num(), time.den) < times(rest, event.begin.den());
            });
        return {round, found - table_.events.begin()};
    }

    const node::Table& table_;
    Position first_;
    Wide size_ = 0;
};

} // namespace rabatz::pattern
