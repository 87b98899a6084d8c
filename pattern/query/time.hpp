#pragma once

#include "pattern/integers.hpp"

namespace rabatz::pattern {

/// An exact time inside a query. Finding lowest terms would be most of a query's cost, so it is put off
/// until the terms outgrow 64 bits.
struct Time {
    Wide num = 0;
    Wide den = 1;

    static Time of(Rational time) { return {time.num(), time.den()}; }
    Rational reduced() const { return Rational::reduce(num, den); }
    Time inLowestTerms() const {
        const Wide common = gcdWide(num, den);
        return {num / common, den / common};
    }

    std::int64_t floor() const { return narrow(floorDiv(num, den)); }
    std::int64_t ceil() const { return narrow(ceilDiv(num, den)); }

    friend bool operator==(const Time& a, const Time& b) {
        return times(a.num, b.den) == times(b.num, a.den);
    }
};

struct Span {
    Time begin;
    Time end;
};

/// Takes t to (scale * t + shift) / den, where den is positive.
struct TimeMap {
    Wide scale = 1;
    Wide shift = 0;
    Wide den = 1;

    Time operator()(const Time& time) const {
        const Time mapped{times(scale, time.num) + times(shift, time.den), times(den, time.den)};
        return fitsNarrow(mapped.num) && fitsNarrow(mapped.den) ? mapped : mapped.inLowestTerms();
    }

    Span operator()(const Span& span) const {
        return scale > 0 ? Span{(*this)(span.begin), (*this)(span.end)}
                         : Span{(*this)(span.end), (*this)(span.begin)};
    }

    /// The map that applies `inner` and then this one.
    TimeMap after(const TimeMap& inner) const {
        const TimeMap both{times(scale, inner.scale), times(scale, inner.shift) + times(shift, inner.den),
                           times(den, inner.den)};
        if (fitsNarrow(both.scale) && fitsNarrow(both.shift) && fitsNarrow(both.den))
            return both;
        const Wide common = gcdWide(both.shift, gcdWide(both.scale, both.den));
        return {both.scale / common, both.shift / common, both.den / common};
    }

    /// Needs a positive scale.
    TimeMap inverse() const { return {den, -shift, scale}; }
};

} // namespace rabatz::pattern
