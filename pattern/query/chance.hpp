#pragma once

#include "pattern/rational.hpp"

#include <cstdint>

namespace rabatz::pattern {

/// The SplitMix64 step: each bit of the result depends on every bit of `bits`.
inline std::uint64_t scramble(std::uint64_t bits) {
    bits += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
}

/// Evenly spread in [0, 1), and a function of its arguments alone. A saved piece sounds the same only
/// for as long as this stays as it is.
inline double chanceAt(std::uint64_t seed, Rational time) {
    const std::uint64_t bits = scramble(scramble(scramble(seed) ^ static_cast<std::uint64_t>(time.num())) ^
                                        static_cast<std::uint64_t>(time.den()));
    return static_cast<double>(bits >> 11) * 0x1p-53;
}

} // namespace rabatz::pattern
