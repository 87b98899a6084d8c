#include "ipc/json/document.hpp"
#include "text/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace rabatz::ipc::json {
namespace {

std::string describeValue(Value value) {
    switch (value.kind()) {
    case Value::Kind::null:
        return "null";
    case Value::Kind::boolean:
        return value.boolean() ? "true" : "false";
    case Value::Kind::integer:
        return fmt::to_string(value.integer(INT64_MIN));
    case Value::Kind::largeInteger:
        return fmt::to_string(value.bits());
    case Value::Kind::real:
        return fmt::to_string(value.real());
    case Value::Kind::string:
        return fmt::format("the string \"{}\"",
                           text::excerpt(value.string().substr(0, value.string().find('\0'))));
    case Value::Kind::list:
        return fmt::format("a list of {}", value.size());
    case Value::Kind::object:
        break;
    }
    return "an object";
}

} // namespace

bool Value::boolean() const {
    if (kind() != Kind::boolean)
        expected("true or false");
    return node().boolean;
}

std::int64_t Value::integer(std::int64_t min, std::int64_t max) const {
    std::optional<std::int64_t> whole;
    if (kind() == Kind::integer)
        whole = node().integer;
    else if (kind() == Kind::real && std::trunc(node().real) == node().real && std::abs(node().real) < 0x1p63)
        whole = static_cast<std::int64_t>(node().real);
    if (whole && *whole >= min && *whole <= max)
        return *whole;
    if (max < INT64_MAX)
        expected(fmt::format("a whole number from {} to {}", min, max));
    expected(min > -INT64_MAX ? fmt::format("a whole number from {} to 2^63 - 1", min)
                              : "a whole number that fits 64 bits");
}

std::uint64_t Value::bits() const {
    return kind() == Kind::largeInteger ? node().largeInteger
                                        : static_cast<std::uint64_t>(integer(INT64_MIN));
}

double Value::real() const {
    if (kind() == Kind::integer)
        return static_cast<double>(node().integer);
    if (kind() == Kind::largeInteger)
        return static_cast<double>(node().largeInteger);
    if (kind() != Kind::real)
        expected("a number");
    return node().real;
}

double Value::number() const {
    // The shortest decimal form of the largest float lies just above it.
    constexpr double largestWritten = 3.4028235e38;
    constexpr double largest = std::numeric_limits<float>::max();
    const double value = real();
    if (std::abs(value) > largestWritten)
        expected("a number that a 32-bit float can hold (up to 3.4e38)");
    return std::abs(value) > largest ? std::copysign(largest, value) : value;
}

double Value::number(double min, double max) const {
    const double value = real();
    if (value < min || value > max)
        expected(fmt::format("a number from {} to {}", min, max));
    return value;
}

double Value::positive(double max) const {
    const double value = real();
    if (value <= 0 || value > max)
        expected(fmt::format("a number above 0 and up to {}", max));
    return value;
}

std::string_view Value::string() const {
    if (kind() != Kind::string)
        expected("a string");
    return document_->textOf(node().string);
}

std::string Value::text() const {
    if (string().find('\0') != std::string_view::npos)
        fail("must not hold a zero byte");
    return std::string(string());
}

std::string Value::name() const {
    if (string().empty())
        fail("must not be empty");
    return text();
}

Value Value::list() const {
    if (kind() != Kind::list)
        expected("a list");
    return *this;
}

Value Value::object() const {
    if (kind() != Kind::object)
        expected("a JSON object");
    return *this;
}

std::optional<Value> Value::find(std::string_view name) const {
    std::optional<Value> found;
    for (const auto member : object())
        if (member.key() == name)
            found = member;
    return found;
}

void Value::fail(std::string_view cause, std::string_view below) const {
    if (index_ == 0 && below.starts_with('.'))
        below.remove_prefix(1);
    const auto where = shortPlace(place().append(below));
    throw std::runtime_error(where.empty() ? std::string(cause) : fmt::format("{}: {}", where, cause));
}

void Value::expected(std::string_view what) const {
    fail(fmt::format("expected {}, got {}", what, describeValue(*this)));
}

std::string shortPlace(std::string place) {
    constexpr std::size_t head = 100;
    constexpr std::size_t tail = 200;
    // A zero byte from a field's name would end an exception's text.
    std::erase(place, '\0');
    if (place.size() <= 2 * (head + tail))
        return place;
    const auto cut = std::min(place.find_first_of(".[", head), place.size() - tail);
    const auto resume = std::max(place.find_last_of(".[", place.size() - tail) + 1, cut);
    return place.substr(0, cut) + " ... " + place.substr(resume);
}

} // namespace rabatz::ipc::json
