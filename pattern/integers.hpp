#pragma once

#include "pattern/rational.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace rabatz::pattern {

[[noreturn]] void throwOverflow();

inline bool fitsNarrow(Wide value) {
    return value == static_cast<std::int64_t>(value);
}

/// Stein's algorithm, after one division that brings terms of different sizes together.
inline std::uint64_t gcdNarrow(std::uint64_t a, std::uint64_t b) {
    if (a == 0 || b == 0)
        return a | b;
    const int twos = std::countr_zero(a | b);
    b >>= std::countr_zero(b);
    if (b == 1 || (a %= b) == 0)
        return b << twos;
    a >>= std::countr_zero(a);
    while (a != b) {
        const std::uint64_t difference = a > b ? a - b : b - a;
        b = std::min(a, b);
        a = difference >> std::countr_zero(difference);
    }
    return a << twos;
}

/// `b` is positive.
Wide gcdWide(Wide a, Wide b);

inline std::int64_t narrow(Wide value) {
    if (!fitsNarrow(value))
        throwOverflow();
    return static_cast<std::int64_t>(value);
}

Wide timesWide(Wide a, Wide b);

/// A product that leaves room for the sum of two such products, or throws.
inline Wide times(Wide a, Wide b) {
    if (fitsNarrow(a) && fitsNarrow(b)) [[likely]]
        return Wide{static_cast<std::int64_t>(a)} * static_cast<std::int64_t>(b);
    return timesWide(a, b);
}

/// Of two positive numbers.
inline Wide lcmWide(Wide a, Wide b) {
    return times(a / gcdWide(a, b), b);
}

/// Rounds down. `den` is positive.
inline Wide floorDiv(Wide num, Wide den) {
    // A 128-bit division is a call, and several times slower.
    if (fitsNarrow(num) && fitsNarrow(den)) {
        const auto n = static_cast<std::int64_t>(num);
        const auto d = static_cast<std::int64_t>(den);
        return n / d - (n % d < 0 ? 1 : 0);
    }
    return num / den - (num % den < 0 ? 1 : 0);
}

inline Wide ceilDiv(Wide num, Wide den) {
    return -floorDiv(-num, den);
}

/// In [0, den).
inline std::int64_t floorMod(Wide num, std::int64_t den) {
    const std::int64_t rest =
        fitsNarrow(num) ? static_cast<std::int64_t>(num) % den : static_cast<std::int64_t>(num % den);
    return rest < 0 ? rest + den : rest;
}

} // namespace rabatz::pattern
