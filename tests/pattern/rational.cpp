#include "tests/pattern/trees.hpp"

#include <cmath>
#include <random>

namespace rabatz::pattern::test {

TEST_CASE("fractions are kept in lowest terms") {
    CHECK(Rational(6, -4).toString() == "-3/2");
    CHECK(Rational(0, -7).toString() == "0");
    CHECK((Rational(1, 6) + Rational(1, 3)).toString() == "1/2");
    CHECK((Rational(1, 6) - 2).toString() == "-11/6");
    CHECK((Rational(2, 3) * Rational(9, 4)).toString() == "3/2");
    CHECK((Rational(2, 3) / Rational(-4, 9)).toString() == "-3/2");
    CHECK(Rational(INT64_MIN, 2).num() == INT64_MIN / 2);
}

TEST_CASE("floor and ceil round the same way on both sides of zero") {
    CHECK(Rational(-1, 3).floor() == -1);
    CHECK(Rational(-1, 3).ceil() == 0);
    CHECK(Rational(7, 3).floor() == 2);
    CHECK(Rational(7, 3).ceil() == 3);
    CHECK(Rational(-2).floor() == -2);
}

TEST_CASE("only the result of arithmetic has to fit in 64 bits") {
    const Rational nearlyOne(INT64_MAX - 1, INT64_MAX);
    CHECK(nearlyOne * (1 / nearlyOne) == 1);
    CHECK(nearlyOne + Rational(1, INT64_MAX) == 1);
    CHECK(nearlyOne > Rational(INT64_MAX - 2, INT64_MAX - 1));
    CHECK_THROWS_AS(nearlyOne * nearlyOne, ArithmeticError);
    CHECK_THROWS_AS(Rational(INT64_MAX) + 1, ArithmeticError);
    CHECK_THROWS_AS(Rational(-INT64_MAX) - 1, ArithmeticError);
    CHECK_THROWS_AS(Rational(1, 0), ArithmeticError);
    CHECK_THROWS_AS(nearlyOne / 0, ArithmeticError);
}

TEST_CASE("nearest finds the fraction that a double stands for") {
    CHECK(Rational::nearest(0.67, 1'000'000) == Rational(67, 100));
    CHECK(Rational::nearest(-2.0 / 3, 1'000'000) == Rational(-2, 3));
    CHECK(Rational::nearest(std::acos(-1.0), 200) == Rational(355, 113));
    CHECK(Rational::nearest(1e-300, INT64_MAX) == 0);
    CHECK(Rational::nearest(1e18, 1000) == 1'000'000'000'000'000'000);
    CHECK_THROWS_AS(Rational::nearest(std::nan(""), 10), ArithmeticError);
    CHECK_THROWS_AS(Rational::nearest(1e19, 10), ArithmeticError);
}

TEST_CASE("no fraction within the bound is nearer than nearest") {
    std::mt19937 random(1);
    for (int round = 0; round < 1000; ++round) {
        const double value = static_cast<double>(random()) / 1e9 - 2;
        const int bound = 1 + round % 60;
        double smallest = 1;
        for (int den = 1; den <= bound; ++den)
            smallest = std::min(smallest, std::abs(std::round(value * den) / den - value));
        const Rational found = Rational::nearest(value, bound);
        REQUIRE(found.den() <= bound);
        REQUIRE(std::abs(found.toDouble() - value) == smallest);
    }
}

} // namespace rabatz::pattern::test
