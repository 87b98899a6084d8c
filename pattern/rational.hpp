#pragma once

#include <compare>
#include <concepts>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace rabatz::pattern {

/// Holds the product of any two 64-bit integers.
using Wide = __int128_t;

/// A division by zero, or a result that exact arithmetic cannot hold.
class ArithmeticError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// An exact fraction in lowest terms, with a positive denominator. Both terms are within ±(2^63 - 1).
/// Whatever cannot give the exact result throws ArithmeticError; comparisons never throw.
class Rational {
public:
    constexpr Rational() = default;
    Rational(std::int64_t whole) : num_(whole) {
        if (whole == INT64_MIN)
            *this = reduce(whole, 1);
    }
    Rational(std::int64_t num, std::int64_t den) : Rational(reduce(num, den)) {}
    /// A double would be cut to a whole number unnoticed: use nearest().
    template <std::floating_point Real>
    Rational(Real) = delete;

    /// num / den, where only the lowest terms have to fit in 64 bits.
    static Rational reduce(Wide num, Wide den);
    /// The fraction closest to `value` whose denominator is at most `maxDenominator`.
    static Rational nearest(double value, std::int64_t maxDenominator);

    std::int64_t num() const { return num_; }
    std::int64_t den() const { return den_; }

    std::int64_t floor() const { return num_ / den_ - (num_ % den_ < 0 ? 1 : 0); }
    std::int64_t ceil() const { return num_ / den_ + (num_ % den_ > 0 ? 1 : 0); }
    double toDouble() const { return static_cast<double>(num_) / static_cast<double>(den_); }
    /// "3/4", or "2" for a whole number.
    std::string toString() const;

    Rational operator-() const { return {-num_, den_, LowestTerms{}}; }
    friend Rational operator+(Rational a, Rational b) {
        // Adding a whole number leaves a fraction in lowest terms.
        std::int64_t num = 0;
        if (b.den_ == 1 && !__builtin_mul_overflow(b.num_, a.den_, &num) &&
            !__builtin_add_overflow(num, a.num_, &num) && num != INT64_MIN)
            return {num, a.den_, LowestTerms{}};
        return reduce(Wide{a.num_} * b.den_ + Wide{b.num_} * a.den_, Wide{a.den_} * b.den_);
    }
    friend Rational operator-(Rational a, Rational b) { return a + -b; }
    friend Rational operator*(Rational a, Rational b);
    friend Rational operator/(Rational a, Rational b);
    Rational& operator+=(Rational other) { return *this = *this + other; }
    Rational& operator-=(Rational other) { return *this = *this - other; }
    Rational& operator*=(Rational other) { return *this = *this * other; }
    Rational& operator/=(Rational other) { return *this = *this / other; }

    friend bool operator==(Rational a, Rational b) { return a.num_ == b.num_ && a.den_ == b.den_; }
    friend std::strong_ordering operator<=>(Rational a, Rational b) {
        return Wide{a.num_} * b.den_ <=> Wide{b.num_} * a.den_;
    }

private:
    struct LowestTerms {};
    constexpr Rational(std::int64_t num, std::int64_t den, LowestTerms) : num_(num), den_(den) {}

    std::int64_t num_ = 0;
    std::int64_t den_ = 1;
};

} // namespace rabatz::pattern
