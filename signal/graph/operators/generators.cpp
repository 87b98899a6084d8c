#include "signal/graph/operators/common.hpp"

#include <numbers>

namespace rabatz::signal::graph {
namespace {

/// A Float64: in 32 bits, an LFO's steps would be rounded by a percent and more.
struct Phase {
    Value now;
    /// Whether this frame's step completes a cycle.
    Value wraps;
};

Phase runPhase(Site& s) {
    const Value rate = s.b.cast(s.b.sampleRate(), Type::Float64);
    // A product with 1 / rate would miss the frame where a period is a whole number of frames.
    const Value step = s.wide(0) / rate;
    const Value now = s.state(0, Type::Float64);
    const Value ahead = now + step;
    const Value wraps = ahead >= 1;
    s.next(now, pick(wraps, ahead - 1, ahead));
    return {now, wraps};
}

Value sineOscillator(Site& s) {
    // A negative frequency takes the phase below 0.
    const Value phase = runPhase(s).now;
    const Value turns = narrow(phase - call(Op::Rint, phase));
    const Value size = call(Op::Abs, turns);
    return combine(Op::CopySign, quarterSine(atMost(size, 0.5 - size)), turns);
}

Value noise(Site& s) {
    const Value seed = s.state(123456789, Type::Int32);
    return narrow(s.next(seed, seed * 1664525 + 1013904223)) * (1 / 2147483648.0);
}

/// Straight segments. It has no state for the gate's edges: a low gate arms the attack.
Value envelope(Site& s) {
    const Value rate = s.b.cast(s.b.sampleRate(), Type::Float64);
    const auto frames = [&](std::size_t operand) { return atLeast(s.wide(operand) * rate * 0.001, 1); };
    const Value sustain = s.wide(3);
    const Value rise = 1 / frames(1);
    const Value fall = (1 - sustain) / frames(2);
    const Value fade = 1 / frames(4);

    const Value level = s.state(0, Type::Float64);
    const Value attacking = s.state(1, Type::Int32);
    const Value sustaining = s.state(0, Type::Int32);
    const Value open = s[0] > 0;
    const Value isAttack = unequal(attacking, 0);

    // The decay takes its first step on the frame of the peak.
    const Value risen = level + rise;
    const Value stillRising = isAttack & (risen < 1);
    const Value fallen = pick(isAttack, 1 - fall, level - fall);
    const Value settled = unequal(sustaining, 0) | (fallen <= sustain);
    s.next(attacking, pick(open, stillRising, 1));
    s.next(sustaining, pick(open, pick(stillRising, 0, settled), 0));
    const Value whileOpen = pick(stillRising, risen, pick(settled, sustain, fallen));
    const Value faded = atLeast(level - fade, 0);
    return s.next(level, pick(open, whileOpen, faded));
}

// clang-format off
constexpr Operator generatorTable[] = {
    {"phasor", {"freq"}, [](Site& s) { return runPhase(s).now; }, stateful},
    {"train", {"freq"}, [](Site& s) { return runPhase(s).wraps; }, stateful},
    {"sinosc", {"freq"}, sineOscillator, stateful},
    {"sawosc", {"freq"}, [](Site& s) { return 2 * narrow(runPhase(s).now) - 1; }, stateful},
    {"triosc", {"freq"}, [](Site& s) { return 4 * call(Op::Abs, narrow(runPhase(s).now) - 0.5) - 1; }, stateful},
    {"pulseosc", {"freq", "width"}, [](Site& s) { return pick(runPhase(s).now < s.wide(1), 1.0, -1.0); }, stateful},
    {"noise", {}, noise, stateful},
    {"adsr", {"gate", "attack", "decay", "sustain", "release"}, envelope, stateful},
};
// clang-format on

} // namespace

Value quarterSine(Value turns) {
    // The Taylor series, whose first dropped term is below 6e-8.
    constexpr double twoPi = 2 * std::numbers::pi;
    std::array<double, 6> terms{twoPi};
    for (int i = 1; i < std::ssize(terms); ++i)
        terms[i] = -terms[i - 1] * twoPi * twoPi / (2 * i * (2 * i + 1));
    const Value square = turns * turns;
    const Value fourth = square * square;
    const auto pair = [&](int first) { return terms[first] + terms[first + 1] * square; };
    const Value high = pair(4);
    const Value upper = pair(2) + fourth * high;
    const Value low = pair(0);
    return turns * (low + fourth * upper);
}

std::span<const Operator> generatorOperators() {
    return generatorTable;
}

} // namespace rabatz::signal::graph
