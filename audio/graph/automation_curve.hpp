#pragma once

#include <cstdint>
#include <vector>

namespace rabatz::audio {

/// A shape in [0, 1] over one period, stretched from `lo` to `hi`.
struct AutomationCurve {
    enum class Shape : std::uint8_t { sine, tri, ramp, rampDown, square, exp, pulse, custom };

    Shape shape = Shape::sine;
    bool oneShot = false;
    double lo = 0;
    double hi = 1;
    double duty = 0.5;
    /// Not empty for Shape::custom.
    std::vector<double> table;
};

} // namespace rabatz::audio
