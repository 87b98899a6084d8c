#pragma once

#include "pattern/pattern.hpp"
#include "tests/support/catch.hpp"

#include <fmt/format.h>

namespace rabatz::pattern::test {

using rabatz::test::errorOf;
using rabatz::test::mentions;

inline Tree make(Op op, std::vector<Tree> children = {}) {
    Tree tree;
    tree.op = op;
    tree.children = std::move(children);
    return tree;
}

/// Moves the child, where a braced list would copy it.
inline Tree around(Op op, Tree child) {
    Tree tree = make(op);
    tree.children.push_back(std::move(child));
    return tree;
}

template <typename Field>
Tree with(Tree tree, Field Tree::*field, std::type_identity_t<Field> value) {
    tree.*field = std::move(value);
    return tree;
}

inline Tree atom(double value = 1) {
    return with(make(Op::Atom), &Tree::value, Control{"v", value});
}

inline Tree rest() {
    return make(Op::Silence);
}

inline Tree fast(Rational factor, Tree child = atom()) {
    return with(around(Op::Fast, std::move(child)), &Tree::factor, factor);
}

inline Tree slow(Rational factor, Tree child = atom()) {
    return with(around(Op::Slow, std::move(child)), &Tree::factor, factor);
}

inline Tree late(Rational offset, Tree child = atom()) {
    return with(around(Op::Late, std::move(child)), &Tree::offset, offset);
}

inline Tree rev(Tree child) {
    return around(Op::Rev, std::move(child));
}

inline Tree every(std::int64_t n, Tree transform, Tree child) {
    return with(make(Op::Every, {std::move(child), std::move(transform)}), &Tree::n, n);
}

inline Tree euclid(std::int64_t pulses, std::int64_t steps, std::int64_t rotation = 0, Tree child = atom()) {
    Tree tree = around(Op::Euclid, std::move(child));
    tree.pulses = pulses;
    tree.steps = steps;
    tree.rotation = rotation;
    return tree;
}

inline Tree degrade(double prob, Tree child, std::uint64_t seed = 0) {
    return with(with(around(Op::Degrade, std::move(child)), &Tree::prob, prob), &Tree::seed, seed);
}

inline Tree swing(double amount, std::int64_t grid, Tree child) {
    return with(with(around(Op::Warp, std::move(child)), &Tree::amount, amount), &Tree::grid, grid);
}

inline Tree notation(std::string text, MiniTarget::Kind kind = MiniTarget::Kind::Label) {
    Tree tree = with(make(Op::Mini), &Tree::text, std::move(text));
    tree.target.kind = kind;
    tree.target.name = "v";
    return tree;
}

inline std::vector<Event> eventsOf(const Pattern& pattern, Rational from = 0, Rational to = 1) {
    std::vector<Event> events;
    pattern.query(from, to, events);
    return events;
}

inline std::size_t countOf(const Tree& tree, Rational from = 0, Rational to = 1) {
    return eventsOf(Pattern(tree), from, to).size();
}

inline std::string showEvent(Rational begin, Rational end, const Value& value) {
    return fmt::format("{}:{}..{}", std::get<Control>(value).value, begin.toString(), end.toString());
}

/// The events of Control values, as "value:begin..end".
inline std::string show(const Tree& tree, Rational from = 0, Rational to = 1) {
    const Pattern pattern(tree);
    std::vector<std::string> shown;
    for (const Event& event : eventsOf(pattern, from, to))
        shown.push_back(showEvent(event.begin, event.end, pattern.values().at(event.value)));
    return fmt::format("{}", fmt::join(shown, " "));
}

/// "path: cause", or "" for a tree that compiles.
inline std::string refusalOf(const Tree& tree) {
    try {
        const Pattern pattern(tree);
    } catch (const PatternError& error) {
        return error.path() + ": " + error.what();
    }
    return "";
}

} // namespace rabatz::pattern::test
