#include "pattern/compile/builder.hpp"

#include "pattern/compile/value_key.hpp"
#include "pattern/integers.hpp"

#include <algorithm>

namespace rabatz::pattern {
namespace {

constexpr std::size_t maxExpandedSteps = 1'000'000;
constexpr std::size_t maxValueBytes = std::size_t{64} << 20;

bool allSilent(const std::vector<NodeId>& nodes) {
    return std::all_of(nodes.begin(), nodes.end(), [](NodeId id) { return id == silent; });
}

} // namespace

void Builder::spend(std::size_t steps) {
    spent_ += steps;
    if (spent_ > maxExpandedSteps)
        throw Refusal("the mini-notation expands to more than 1,000,000 steps", origin_);
}

NodeId Builder::add(Node node) {
    draft_.origins.push_back(origin_);
    return draft_.arena.add(std::move(node));
}

NodeId Builder::atom(const Value& value) {
    auto& values = draft_.arena.values;
    const auto [entry, isNew] =
        valueIndices_.try_emplace(keyOf(value), static_cast<std::uint32_t>(values.size()));
    if (isNew) {
        valueBytes_ += sizeof(Value) + entry->first.size();
        if (valueBytes_ > maxValueBytes)
            throw Refusal("the pattern's distinct values take more than 64 MiB", origin_);
        values.push_back(value);
    }
    return add(node::Atom{entry->second});
}

NodeId Builder::marker(std::size_t index) {
    return add(node::Atom{static_cast<std::uint32_t>(index)});
}

NodeId Builder::stack(std::vector<NodeId> children) {
    std::erase(children, silent);
    if (children.size() <= 1)
        return children.empty() ? silent : children.front();
    return add(node::Stack{std::move(children)});
}

NodeId Builder::sequence(const std::vector<Step>& steps) {
    if (steps.size() == 1)
        return steps.front().child;
    std::int64_t ticksInUnit = 1;
    for (const Step& step : steps)
        if (step.weight.den() != 1)
            ticksInUnit = narrow(lcmWide(ticksInUnit, step.weight.den()));
    node::Sequence sequence{{}, 0};
    for (const Step& step : steps) {
        const std::int64_t end =
            narrow(sequence.total + Wide{step.weight.num()} * (ticksInUnit / step.weight.den()));
        if (step.child != silent)
            sequence.shares.push_back({sequence.total, end, step.child});
        sequence.total = end;
    }
    return sequence.shares.empty() ? silent : add(std::move(sequence));
}

NodeId Builder::euclid(std::int64_t pulses, std::int64_t steps, std::int64_t rotation, NodeId child) {
    if (child == silent || pulses == 0 || pulses == -steps)
        return silent;
    return steps == 1 ? child : add(node::Euclid{Bjorklund(pulses, steps, rotation), child});
}

NodeId Builder::fast(Rational factor, NodeId child) {
    return child == silent || factor == 1 ? child : add(node::Move{factor.num(), 0, factor.den(), child});
}

NodeId Builder::early(Rational offset, NodeId child) {
    return child == silent || offset == 0 ? child
                                          : add(node::Move{offset.den(), offset.num(), offset.den(), child});
}

NodeId Builder::reverse(NodeId child) {
    if (const auto* reversed = std::get_if<node::Reverse>(&draft_.arena.nodes[child]))
        return reversed->child;
    return child == silent || isAtom(child) ? child : add(node::Reverse{child});
}

NodeId Builder::every(std::int64_t n, NodeId transform, NodeId child) {
    return n == 1 || transform == child ? transform : add(node::Every{n, transform, child});
}

NodeId Builder::choice(std::vector<NodeId> children, std::uint64_t seed) {
    return allSilent(children) ? silent : add(node::Choice{std::move(children), seed});
}

NodeId Builder::degrade(double prob, std::uint64_t seed, NodeId child) {
    if (child == silent || prob >= 1)
        return silent;
    return prob <= 0 ? child : add(node::Degrade{prob, seed, child});
}

NodeId Builder::swing(Rational amount, std::int64_t grid, NodeId child) {
    return child == silent || amount == Rational(1, 2) ? child : add(node::Swing{amount, grid / 2, child});
}

NodeId Builder::select(NodeId selector, std::vector<NodeId> options) {
    if (selector == silent || allSilent(options))
        return silent;
    if (const auto* constant = std::get_if<node::Atom>(&draft_.arena.nodes[selector]))
        return options[constant->value];
    return add(node::Switch{selector, std::move(options)});
}

NodeId Builder::sample(std::int64_t pulses, std::int64_t steps, std::int64_t rotation, NodeId source) {
    if (source == silent || isAtom(source))
        return euclid(pulses, steps, rotation, source);
    const NodeId rhythm = euclid(pulses, steps, rotation, marker(0));
    return rhythm == silent ? silent : add(node::Sample{rhythm, source});
}

Draft Builder::finish(NodeId root) {
    Arena& arena = draft_.arena;
    arena.root = root;
    std::vector<bool> sounds(arena.nodes.size());
    sounds[root] = true;
    for (NodeId id = root; id != silent; --id)
        if (sounds[id])
            forEachSource(arena.nodes[id], [&](NodeId child) { sounds[child] = true; });

    constexpr std::uint32_t unused = UINT32_MAX;
    std::vector<std::uint32_t> newIndices(arena.values.size(), unused);
    std::vector<Value> kept;
    for (NodeId id = 0; id <= root; ++id) {
        auto* atom = std::get_if<node::Atom>(&arena.nodes[id]);
        if (atom == nullptr || !sounds[id])
            continue;
        if (newIndices[atom->value] == unused) {
            newIndices[atom->value] = static_cast<std::uint32_t>(kept.size());
            kept.push_back(std::move(arena.values[atom->value]));
        }
        atom->value = newIndices[atom->value];
    }
    arena.values = std::move(kept);
    return std::move(draft_);
}

} // namespace rabatz::pattern
