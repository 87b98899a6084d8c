#include "pattern/rational.hpp"

#include "pattern/integers.hpp"

#include <cmath>
#include <utility>

namespace rabatz::pattern {

void throwOverflow() {
    throw ArithmeticError("a time is too large or too finely divided to be held exactly in 64 bits");
}

Wide gcdWide(Wide a, Wide b) {
    a = a < 0 ? -a : a;
    while (!fitsNarrow(a) || !fitsNarrow(b)) {
        if (b == 0)
            return a;
        a = std::exchange(b, a % b);
    }
    return gcdNarrow(static_cast<std::uint64_t>(a), static_cast<std::uint64_t>(b));
}

Wide timesWide(Wide a, Wide b) {
    constexpr Wide limit = Wide{1} << 126;
    Wide product = 0;
    if (__builtin_mul_overflow(a, b, &product) || product >= limit || product <= -limit)
        throwOverflow();
    return product;
}

Rational Rational::reduce(Wide num, Wide den) {
    if (den <= 0) {
        if (den == 0)
            throw ArithmeticError("a fraction's denominator cannot be 0");
        if (__builtin_sub_overflow(0, num, &num) || __builtin_sub_overflow(0, den, &den))
            throwOverflow();
    }
    if (fitsNarrow(num) && fitsNarrow(den) && num != INT64_MIN) {
        const auto n = static_cast<std::int64_t>(num);
        const auto d = static_cast<std::int64_t>(den);
        const auto common = static_cast<std::int64_t>(gcdNarrow(std::abs(n), d));
        return common == 1 ? Rational(n, d, LowestTerms{}) : Rational(n / common, d / common, LowestTerms{});
    }
    const Wide common = gcdWide(num % den, den);
    num /= common;
    den /= common;
    if (num > INT64_MAX || num < -INT64_MAX || den > INT64_MAX)
        throwOverflow();
    return {static_cast<std::int64_t>(num), static_cast<std::int64_t>(den), LowestTerms{}};
}

Rational Rational::nearest(double value, std::int64_t maxDenominator) {
    if (maxDenominator < 1)
        throw ArithmeticError("a fraction's denominator must be at least 1");
    if (!(std::abs(value) < 0x1p63))
        throwOverflow();
    if (value < 0)
        return -nearest(-value, maxDenominator);

    // The continued fraction of the part after the point, which 116 binary places hold exactly
    // whenever it is far enough from 0 to matter.
    const double whole = std::floor(value);
    Wide above = Wide{1} << 116;
    auto below = static_cast<Wide>(std::ldexp(value - whole, 116));
    Wide lastNum = 1;
    Wide lastDen = 0;
    auto num = static_cast<Wide>(whole);
    Wide den = 1;
    while (below != 0) {
        const Wide term = above / below;
        const Wide room = (maxDenominator - lastDen) / den;
        if (term > room) {
            // The remainders are the errors of the two candidates, each times its denominator.
            const Wide cutDen = lastDen + room * den;
            if ((above - room * below) * den < below * cutDen)
                return reduce(lastNum + room * num, cutDen);
            break;
        }
        lastNum = std::exchange(num, lastNum + term * num);
        lastDen = std::exchange(den, lastDen + term * den);
        above = std::exchange(below, above - term * below);
    }
    return reduce(num, den);
}

std::string Rational::toString() const {
    return den_ == 1 ? std::to_string(num_) : std::to_string(num_) + "/" + std::to_string(den_);
}

Rational operator*(Rational a, Rational b) {
    return Rational::reduce(Wide{a.num_} * b.num_, Wide{a.den_} * b.den_);
}

Rational operator/(Rational a, Rational b) {
    return Rational::reduce(Wide{a.num_} * b.den_, Wide{a.den_} * b.num_);
}

} // namespace rabatz::pattern
