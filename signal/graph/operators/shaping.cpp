#include "signal/graph/operators/common.hpp"

#include <fmt/format.h>

#include <numbers>

// Ranges, mixing and routing.
namespace rabatz::signal::graph {
namespace {

Value wrapped(Value a, Value range) {
    const Value rest = remainderOf(a, range);
    return pick(rest < 0, rest + range, rest);
}

Value foldRange(Site& s) {
    const Value range = s[2] - s[1];
    const Value along = wrapped(s[0] - s[1], 2 * range);
    return pick(along <= range, s[1] + along, s[2] - (along - range));
}

Value smoothStep(Site& s) {
    const Value t = clamped(quotient(s[0] - s[1], s[2] - s[1]), 0, 1);
    return t * t * (3 - 2 * t);
}

Value interpolate(Site& s) {
    const bool isLinear = s.number(3) == 0;
    return blend(s[0], s[1], isLinear ? s[2] : (1 - call(Op::Cos, s[2] * std::numbers::pi)) * 0.5);
}

Value gateRoute(Site& s) {
    Shared& gate = s.own();
    gate.size = static_cast<int>(s.number(2));
    gate.signal = s.held(s[0]);
    gate.channel = s.held(atMost(toWhole(s[1]), gate.size));
    return {};
}

Value gateOut(Site& s) {
    const Shared& gate = s.linked();
    const int channel = static_cast<int>(s.number(1));
    if (channel > gate.size)
        s.fail(fmt::format("\"channel\" is {}, but its gate_route has a count of {}", channel, gate.size));
    return pick(equal(gate.channel, channel), gate.signal, 0);
}

Value selector(Site& s) {
    const Value index = s[0];
    Value chosen = s.b.constant(0);
    for (std::size_t input = 1; input < s.operands(); ++input)
        chosen = pick(index >= static_cast<int>(input), s[input], chosen);
    return chosen;
}

Value peek(Site& s) {
    const Value value = s.held(s[0]);
    s.addPeek(value);
    return value;
}

// clang-format off
constexpr Operator shapingTable[] = {
    {"clamp", {"a", {"lo", 0.0}, {"hi", 1.0}}, [](Site& s) { return clamped(s[0], s[1], s[2]); }},
    {"wrap", {"a", {"lo", 0.0}, {"hi", 1.0}}, [](Site& s) { return s[1] + wrapped(s[0] - s[1], s[2] - s[1]); }},
    {"fold", {"a", {"lo", 0.0}, {"hi", 1.0}}, foldRange},
    {"scale", {"a", {"in_lo", 0.0}, {"in_hi", 1.0}, {"out_lo", 0.0}, {"out_hi", 1.0}},
     [](Site& s) { return blend(s[3], s[4], quotient(s[0] - s[1], s[2] - s[1])); }},
    {"smoothstep", {"a", "edge0", "edge1"}, smoothStep},
    {"mix", {"a", "b", "t"}, [](Site& s) { return blend(s[0], s[1], s[2]); }},
    {"interp", {"a", "b", "t", {"mode", Field::Kind::Choice, 0, {"linear", "cosine"}}}, interpolate},

    {"select", {"cond", "a", "b"}, [](Site& s) { return pick(s[0] > 0, s[1], s[2]); }},
    {"selector", {"index", {"inputs", Field::Kind::Signals}}, selector},
    {"gate_route", {"a", "index", {"count", Field::Kind::Count}}, gateRoute, Operator::Nature::Route},
    {"gate_out", {{"gate", Field::Kind::Link, {}, {"gate_route"}}, {"channel", Field::Kind::Count}}, gateOut},
    {"pass", {"a"}, [](Site& s) { return s[0]; }},
    {"peek", {"a"}, peek},
};
// clang-format on

} // namespace

std::span<const Operator> shapingOperators() {
    return shapingTable;
}

} // namespace rabatz::signal::graph
