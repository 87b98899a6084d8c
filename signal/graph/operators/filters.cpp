#include "signal/graph/operators/common.hpp"

// Sums are grouped so that the term which waits for the last frame is added last.
namespace rabatz::signal::graph {
namespace {

Value onePole(Site& s, Value feed, Value keep) {
    const Value last = s.state();
    const Value fresh = feed * s[0];
    return s.next(last, keep * last + fresh);
}

Value dcBlocker(Site& s) {
    const Value last = s.state();
    const Value change = s[0] - s.previous(s[0]);
    return s.next(last, 0.995 * last + change);
}

Value allPass(Site& s) {
    const Value last = s.state();
    const Value forward = s[1] * s[0] + s.previous(s[0]);
    return s.next(last, forward - s[1] * last);
}

Value slide(Site& s) {
    const Value last = s.state();
    const Value up = 1 / atLeast(s[1], 1);
    const Value down = 1 / atLeast(s[2], 1);
    const Value gap = s[0] - last;
    return s.next(last, last + gap * pick(s[0] > last, up, down));
}

/// Transposed direct form II.
Value biquad(Site& s) {
    const Value x = s[0];
    const Value first = s.state();
    const Value second = s.state();
    const Value y = s[1] * x + first;
    const Value forward = s[2] * x + second;
    s.next(first, forward - s[4] * y);
    const Value oldest = s[3] * x;
    s.next(second, oldest - s[5] * y);
    return y;
}

/// The trapezoidal state-variable filter. Its tangent is written as a sine over a cosine, so that
/// a cutoff which moves on every frame costs one division.
Value stateVariable(Site& s) {
    enum Mode { lowPass, highPass, bandPass, notch };
    const Value turns = clamped(s[1] * (0.5 / s.b.sampleRate()), 0, 0.245);
    const Value sine = sineOfTurns(turns);
    const Value cosine = sineOfTurns(0.25 - turns);
    const Value damping = 1 / pick(equal(s[2], 0), 1e-6, s[2]);
    const Value loss = sine * (sine + damping * cosine);
    const Value scale = 2 / (cosine * cosine + loss);
    const Value keep = 1 - loss * scale;
    const Value couple = sine * cosine * scale;
    const Value direct = sine * sine * scale;

    const Value x = s[0];
    const Value bandState = s.state();
    const Value lowState = s.state();
    const Value gap = x - lowState;
    const Value kept = keep * bandState;
    const Value band = (bandState + s.next(bandState, couple * gap + kept)) * 0.5;
    const Value carried = couple * bandState + lowState;
    const Value low = (lowState + s.next(lowState, direct * gap + carried)) * 0.5;

    switch (static_cast<Mode>(static_cast<int>(s.number(3)))) {
    case lowPass:
        return low;
    case highPass:
        return x - damping * band - low;
    case bandPass:
        return band;
    default:
        return x - damping * band;
    }
}

constexpr Operator filterTable[] = {
    {"onepole", {"a", "coeff"}, [](Site& s) { return onePole(s, s[1], 1 - s[1]); }, stateful},
    {"smooth", {"a", "coeff"}, [](Site& s) { return onePole(s, 1 - s[1], s[1]); }, stateful},
    {"dcblock", {"a"}, dcBlocker, stateful},
    {"allpass", {"a", "coeff"}, allPass, stateful},
    {"slide", {"a", "up", "down"}, slide, stateful},
    {"biquad", {"a", "b0", "b1", "b2", "a1", "a2"}, biquad, stateful},
    {"svf",
     {"a", "freq", "q", {"mode", Field::Kind::Choice, {}, {"lp", "hp", "bp", "notch"}}},
     stateVariable,
     stateful},
};

} // namespace

std::span<const Operator> filterOperators() {
    return filterTable;
}

} // namespace rabatz::signal::graph
