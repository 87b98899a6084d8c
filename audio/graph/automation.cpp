#include "audio/graph/automation.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace rabatz::audio {
namespace {

double shapeAt(const AutomationCurve& curve, double t) {
    using Shape = AutomationCurve::Shape;
    switch (curve.shape) {
    case Shape::sine:
        return 0.5 + 0.5 * std::sin(2 * std::numbers::pi * t);
    case Shape::tri:
        return 1 - std::abs(2 * t - 1);
    case Shape::ramp:
        return t;
    case Shape::rampDown:
        return 1 - t;
    case Shape::square:
        return t < 0.5 ? 1 : 0;
    case Shape::exp:
        return t * t;
    case Shape::pulse:
        return t < curve.duty ? 1 : 0;
    case Shape::custom:
        break;
    }
    // The nudge keeps a step that falls exactly on an update from being rounded into the one before.
    const auto step = static_cast<std::size_t>(t * static_cast<double>(curve.table.size()) + 1e-9);
    return curve.table[std::min(step, curve.table.size() - 1)];
}

} // namespace

Frame Automation::lastUpdate() const {
    if (!curve->oneShot)
        return std::numeric_limits<Frame>::max();
    const Frame end = start + static_cast<Frame>(std::ceil(std::min(periodFrames, 1e18)));
    return (end + interval - 1) / interval * interval;
}

float Automation::valueAt(Frame frame) const {
    const auto elapsed = static_cast<double>(frame - start);
    const double t =
        (curve->oneShot ? std::min(elapsed, periodFrames) : std::fmod(elapsed, periodFrames)) / periodFrames;
    const double value = curve->lo + (curve->hi - curve->lo) * shapeAt(*curve, t);
    constexpr double largest = std::numeric_limits<float>::max();
    return static_cast<float>(std::clamp(value, -largest, largest));
}

} // namespace rabatz::audio
