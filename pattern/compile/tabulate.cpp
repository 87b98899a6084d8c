#include "pattern/compile/passes.hpp"
#include "pattern/query/search.hpp"

#include <optional>

namespace rabatz::pattern {
namespace {

/// A table may hold this many events, and some more for each node or layer that it replaces.
constexpr std::size_t eventsInRootTable = 4096;
constexpr std::size_t eventsPerLayer = 32;
/// Fewer layers are visited about as quickly as a table is searched.
constexpr std::size_t fewestLayers = 8;

class Tabulator {
public:
    Tabulator(Arena& arena, const std::vector<Measures>& measures)
        : arena_(arena), measures_(measures),
          stepsLeft_(500'000 + 16 * static_cast<std::int64_t>(arena.nodes.size())) {}

    void run() {
        const Measures& all = measures_[arena_.root];
        const std::size_t room = eventsInRootTable + 2 * arena_.nodes.size();
        const auto table = fits(all, room) ? tableOf(arena_.root, all.period, room) : std::nullopt;
        if (!table) {
            tabulateStacks(arena_.root, false);
            return;
        }
        Arena bare;
        bare.root = *table == silent ? silent : bare.add(std::move(arena_.nodes[*table]));
        bare.values = std::move(arena_.values);
        arena_ = std::move(bare);
    }

private:
    static bool fits(const Measures& measures, std::size_t room) {
        return measures.period > 0 &&
               measures.meanInCycle * static_cast<double>(measures.period) <= static_cast<double>(room);
    }

    std::optional<NodeId> tableOf(NodeId id, std::int64_t period, std::size_t room) {
        if (stepsLeft_ <= 0)
            return std::nullopt;
        std::vector<Event> events;
        try {
            const SearchResult result = search(arena_, id, 0, period, events, {room, stepsLeft_});
            stepsLeft_ -= result.steps;
            if (result.outcome != SearchResult::Outcome::Complete)
                return std::nullopt;
        } catch (const ArithmeticError&) {
            // The period ends later than the pattern has to last.
            stepsLeft_ = 0;
            return std::nullopt;
        }
        events.shrink_to_fit();
        return events.empty() ? silent : arena_.add(node::Table{std::move(events), period});
    }

    /// A table knows only onsets. Where ends will be asked for, it holds the layers reversed, and is reversed
    /// back.
    std::optional<NodeId> tableOfLayers(const std::vector<NodeId>& layers, std::int64_t period,
                                        bool reversed) {
        const auto turn = [&](NodeId id) {
            return reversed && id != silent ? arena_.add(node::Reverse{id}) : id;
        };
        const auto table =
            tableOf(turn(arena_.add(node::Stack{layers})), period, eventsPerLayer * layers.size());
        return table ? std::optional(turn(*table)) : std::nullopt;
    }

    /// Only neighbours share a table, which keeps the order of equal onsets.
    std::vector<NodeId> mergeLayers(const std::vector<NodeId>& layers, bool reversed) {
        std::vector<NodeId> merged;
        for (auto next = layers.begin(); next != layers.end();) {
            std::vector<NodeId> run{*next++};
            Measures together = measures_[run.front()];
            for (; next != layers.end(); ++next) {
                const Measures longer{0, together.meanInCycle + measures_[*next].meanInCycle, 0,
                                      commonPeriod(together.period, measures_[*next].period)};
                if (!fits(longer, eventsPerLayer * (run.size() + 1)))
                    break;
                together = longer;
                run.push_back(*next);
            }
            if (const auto table = run.size() >= fewestLayers ? tableOfLayers(run, together.period, reversed)
                                                              : std::nullopt) {
                merged.push_back(*table);
                continue;
            }
            for (const NodeId layer : run) {
                tabulateStacks(layer, reversed);
                merged.push_back(layer);
            }
        }
        return merged;
    }

    void tabulateStacks(NodeId id, bool reversed) {
        // Adding a node moves the others, so the children are copied first.
        const Node& form = arena_.nodes[id];
        if (std::holds_alternative<node::Switch>(form) || std::holds_alternative<node::Sample>(form))
            return;
        std::vector<NodeId> children;
        forEachSource(form, [&](NodeId child) { children.push_back(child); });
        if (std::holds_alternative<node::Stack>(form)) {
            children = mergeLayers(children, reversed);
            arena_.nodes[id] = node::Stack{std::move(children)};
            return;
        }
        const bool reversedBelow = reversed != std::holds_alternative<node::Reverse>(form);
        for (const NodeId child : children)
            tabulateStacks(child, reversedBelow);
    }

    Arena& arena_;
    const std::vector<Measures>& measures_;
    std::int64_t stepsLeft_;
};

} // namespace

void tabulate(Arena& arena, const std::vector<Measures>& measures) {
    Tabulator(arena, measures).run();
}

} // namespace rabatz::pattern
