#include "pattern/compile/compile.hpp"

#include "pattern/compile/builder.hpp"
#include "pattern/compile/passes.hpp"
#include "pattern/mini/lower.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rabatz::pattern {
namespace {

bool hasList(Op op) {
    return op == Op::Cat || op == Op::Stack || op == Op::Alt;
}

void require(bool holds, const Tree& tree, const char* field, const char* what) {
    if (!holds)
        throw Refusal(fmt::format("{} requires {}", nameOf(tree.op), what), {&tree, field});
}

void checkChildCount(const Tree& tree) {
    const std::size_t count = tree.children.size();
    if (hasList(tree.op))
        require(count > 0, tree, "", "at least one child");
    else if (tree.op == Op::Every)
        require(count == 2, tree, "", "a child and a transform");
    else if (tree.op == Op::Atom || tree.op == Op::Silence || tree.op == Op::Mini)
        require(count == 0, tree, "", "no children");
    else
        require(count == 1, tree, "", "one child");
}

/// Six decimal places are kept exactly. Longer numbers get smaller terms, which leave room for other
/// operators.
Rational swingAmount(double amount) {
    constexpr std::int64_t finest = 1'000'000;
    Rational fraction = Rational::nearest(amount, finest);
    if (fraction.toDouble() != amount)
        fraction = Rational::nearest(amount, 1 << 15);
    return std::clamp(fraction, Rational(1, finest), Rational(finest - 1, finest));
}

NodeId buildCat(const std::vector<NodeId>& children, Builder& builder) {
    std::vector<Builder::Step> steps;
    steps.reserve(children.size());
    for (const NodeId child : children)
        steps.push_back({child});
    return builder.sequence(steps);
}

NodeId buildOperator(const Tree& tree, const std::vector<NodeId>& children, Builder& builder) {
    builder.at({&tree});
    switch (tree.op) {
    case Op::Silence:
        break;
    case Op::Atom:
        return builder.atom(tree.value);
    case Op::Cat:
        return buildCat(children, builder);
    case Op::Stack:
        return builder.stack(children);
    case Op::Alt:
        return builder.fast({1, static_cast<std::int64_t>(children.size())}, buildCat(children, builder));
    case Op::Fast:
    case Op::Slow:
        require(tree.factor > 0, tree, ".factor", "a factor above 0");
        return builder.at({&tree, ".factor"})
            .fast(tree.op == Op::Fast ? tree.factor : 1 / tree.factor, children[0]);
    case Op::Early:
    case Op::Late:
        return builder.at({&tree, ".offset"})
            .early(tree.op == Op::Early ? tree.offset : -tree.offset, children[0]);
    case Op::Rev:
        return builder.reverse(children[0]);
    case Op::Every:
        require(tree.n > 0, tree, ".n", "an n of at least 1");
        return builder.every(tree.n, children[1], children[0]);
    case Op::Euclid:
        require(tree.steps > 0, tree, ".steps", "at least one step");
        require(tree.pulses <= tree.steps && tree.pulses >= -tree.steps, tree, ".pulses",
                "no more pulses than steps");
        return builder.euclid(tree.pulses, tree.steps, tree.rotation, children[0]);
    case Op::Degrade:
        require(tree.prob >= 0 && tree.prob <= 1, tree, ".prob", "a prob from 0 to 1");
        return builder.degrade(tree.prob, tree.seed, children[0]);
    case Op::Freeze:
        return children[0];
    case Op::Warp:
        require(tree.amount > 0 && tree.amount < 1, tree, ".amount", "an amount above 0 and below 1");
        require(tree.grid > 0 && tree.grid % 2 == 0, tree, ".grid", "an even grid of at least 2");
        return builder.swing(swingAmount(tree.amount), tree.grid, children[0]);
    case Op::Mini:
        return mini::lower(tree, builder);
    }
    return silent;
}

/// `depth` counts the operators around `tree`.
NodeId buildTree(const Tree& tree, int depth, Builder& builder) {
    // Its path would be longer than any message should be.
    if (depth > maxNesting)
        throw PatternError(fmt::format("operators are nested more than {} deep", maxNesting), "");
    checkChildCount(tree);
    std::vector<NodeId> children;
    children.reserve(tree.children.size());
    for (const Tree& child : tree.children)
        children.push_back(buildTree(child, depth + 1, builder));
    return buildOperator(tree, children, builder);
}

/// Searches in the order of building, so it never gets to a branch that is too deep.
std::optional<std::string> pathTo(const Tree* wanted, const Tree& tree) {
    if (&tree == wanted)
        return "";
    for (std::size_t i = 0; i < tree.children.size(); ++i)
        if (const auto rest = pathTo(wanted, tree.children[i])) {
            if (hasList(tree.op))
                return fmt::format(".children[{}]{}", i, *rest);
            return (i == 0 ? ".child" : ".transform") + *rest;
        }
    return std::nullopt;
}

PatternError explain(const Refusal& refusal, const Tree& root) {
    const Origin& origin = refusal.origin();
    const std::string path = pathTo(origin.tree, root).value_or("") + origin.field;
    if (std::string_view(origin.field) != ".text")
        return {refusal.what(), path};
    const auto before = std::string_view(origin.tree->text).substr(0, origin.offset);
    const auto characters =
        std::count_if(before.begin(), before.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
    return {fmt::format("column {}: {}", characters + 1, refusal.what()), path};
}

} // namespace

Arena compile(const Tree& tree) {
    try {
        Builder builder;
        Draft draft = builder.finish(buildTree(tree, 0, builder));
        const std::vector<Measures> measures = measure(draft.arena);
        checkDensity(draft, measures);
        checkPrecision(draft);
        tabulate(draft.arena, measures);
        return std::move(draft.arena);
    } catch (const Refusal& refusal) {
        throw explain(refusal, tree);
    }
}

} // namespace rabatz::pattern
