#include "signal/graph/operators/common.hpp"

#include <limits>

namespace rabatz::signal::graph {
namespace {

/// A Float64: in 32 bits, an LFO's steps would be rounded by a percent and more.
struct Phase {
    Value now;
    /// Whether this frame's step completes a cycle.
    Value wraps;
};

Value phaseStep(Site& s) {
    // A product with 1 / rate would miss the frame where a period is a whole number of frames.
    return s.wide(0) / s.b.sampleRate();
}

/// A negative frequency takes the phase ever further below 0, as it does in gen-dsp.
Phase runPhase(Site& s) {
    const Value now = s.state(0, Type::Float64);
    const Value ahead = now + phaseStep(s);
    const Value wraps = ahead >= 1;
    s.next(now, pick(wraps, ahead - 1, ahead));
    return {now, wraps};
}

/// Whole turns make no difference to a sine, so it can drop them without a comparison.
Value sineOscillator(Site& s) {
    const Value phase = s.state(0, Type::Float64);
    const Value whole = call(Op::Rint, phase);
    s.next(phase, phase + phaseStep(s) - whole);
    return sineOfTurns(narrow(phase - whole));
}

Value noise(Site& s) {
    const Value seed = s.state(123456789, Type::Int32);
    return narrow(s.next(seed, seed * 1664525 + 1013904223)) * (1 / 2147483648.0);
}

/// The decay until it has met the sustain level, and then that level, wherever it moves.
Value settle(Site& s, Value decay, Value sustain, Value restart) {
    const Value margin = s.state(1, Type::Float64);
    const Value least = atMost(margin, decay - sustain);
    s.next(margin, pick(restart, 1, least));
    return pick(least > 0, decay, sustain);
}

/// Straight segments. In place of a stage, each segment has a ramp of its own that runs on past
/// its end. So no frame waits for a comparison of the frame before, which would double the time.
Value envelope(Site& s) {
    const auto frames = [&](std::size_t operand) {
        return atLeast(s.wide(operand) * s.b.sampleRate() * 0.001, 1);
    };
    const Value sustain = s.wide(3);
    const Value rise = 1 / frames(1);
    const Value fall = (1 - sustain) / frames(2);
    const Value fade = 1 / frames(4);
    const Value open = s[0] > 0;
    const Value peak = pick(open, s.b.constant(1, Type::Float64), std::numeric_limits<double>::infinity());

    const Value level = s.state(0, Type::Float64);
    const Value attack = s.state(0, Type::Float64);
    const Value decay = s.state(1, Type::Float64);

    const Value faded = atLeast(level - fade, 0);
    const Value risen = attack + rise;
    s.next(attack, pick(open, risen, faded));
    // The decay takes its first step on the frame of the peak.
    // The test for the peak has three spellings, because LLVM sends a comparison that has several
    // users through the integer registers, which is slow.
    const Value fallen = decay - fall;
    s.next(decay, pick(risen - peak < 0, 1, fallen));
    const bool isFixed = s.isNumber(3) && s.number(3) <= 1;
    const Value afterPeak = isFixed ? atLeast(fallen, sustain) : settle(s, fallen, sustain, peak - risen > 0);
    const Value whileOpen = pick(risen < peak, risen, afterPeak);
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

Value sineOfTurns(Value turns) {
    // The zeros are factors. The rest is a least-squares fit that gives exactly 1 at a quarter.
    constexpr double terms[] = {11.9906082, -38.0199127, 67.0306702, -64.8342056, 25.1327324};
    const Value square = turns * turns;
    Value sum = turns.builder->constant(terms[0]);
    for (const double term : std::span(terms).subspan(1))
        sum = sum * square + term;
    return turns * (0.25 - square) * sum;
}

std::span<const Operator> generatorOperators() {
    return generatorTable;
}

} // namespace rabatz::signal::graph
