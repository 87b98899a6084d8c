#include "engine/time/transport.hpp"

#include "pattern/integers.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::engine {
namespace {

/// Tempos are exact to a billionth of a beat a minute, and meters to a millionth of a beat.
constexpr std::int64_t bpmSteps = 1'000'000'000;
constexpr std::int64_t meterSteps = 1'000'000;
constexpr Ticks farthestTicks = Ticks{1} << 124;
constexpr Frame farthestFrame = Frame{1} << 60;

} // namespace

Ticks scaleTicks(Ticks ticks, Rational factor) {
    // In two parts, as the plain product may not fit.
    const Ticks whole = pattern::floorDiv(ticks, factor.den());
    Ticks product = 0;
    if (__builtin_mul_overflow(whole, Ticks{factor.num()}, &product) || product > farthestTicks ||
        product < -farthestTicks)
        return (whole < 0) == (factor.num() < 0) ? farthestTicks : -farthestTicks;
    return product + pattern::floorDiv((ticks - whole * factor.den()) * factor.num(), factor.den());
}

Transport::Transport(int sampleRate) : sampleRate_(sampleRate) {
    updateRates();
}

Ticks Transport::perBeat() const {
    return Ticks{2} * 60 * sampleRate_ * bpmSteps * exactBeats_.den();
}

void Transport::updateRates() {
    perCycle_ = perBeat() / exactBeats_.den() * exactBeats_.num();
    perFrame_ = Ticks{2} * std::llround((bpm_ + bend_) * bpmSteps) * exactBeats_.den();
}

Frame Transport::nearestFrame(Ticks position) const {
    const Ticks frames = pattern::floorDiv(position - anchor_ + perFrame_ / 2, perFrame_);
    return anchorFrame_ + static_cast<Frame>(std::clamp<Ticks>(frames, -farthestFrame, farthestFrame));
}

Ticks Transport::ticksOf(Rational cycles) const {
    return scaleTicks(perCycle_, cycles);
}

Ticks Transport::ticksOfBeats(double beats) const {
    // A multiple of 24, so that whole pulses and sixteenths come out exact.
    constexpr std::int64_t steps = 24'000'000;
    return scaleTicks(perBeat(), Rational(std::llround(beats * steps), steps));
}

Rational Transport::floorToGrid(Ticks position, std::int64_t grid) const {
    return Rational::reduce(pattern::floorDiv(position * grid, perCycle_), grid);
}

void Transport::setBpm(Frame frame, double bpm, double bend) {
    locate(frame, positionAt(frame));
    bpm_ = bpm;
    bend_ = bend;
    updateRates();
}

Rational Transport::setBeatsPerCycle(Frame frame, double beats) {
    const Rational exact = std::max(Rational::nearest(beats, meterSteps), Rational(1, meterSteps));
    const Rational growth(exact.num(), exactBeats_.num());
    locate(frame, scaleTicks(positionAt(frame), growth));
    beatsPerCycle_ = beats;
    exactBeats_ = exact;
    updateRates();
    return growth;
}

void Transport::setRunning(Frame frame, bool running) {
    locate(frame, positionAt(frame));
    running_ = running;
}

void Transport::locate(Frame frame, Ticks position) {
    anchorFrame_ = frame;
    anchor_ = position;
}

} // namespace rabatz::engine
