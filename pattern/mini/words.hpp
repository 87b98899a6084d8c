#pragma once

#include "pattern/tree.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace rabatz::pattern::mini {

/// A word that does not suit its place. The caller knows where that is.
class WordError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// In quotes, and cut short if it is long.
std::string quote(std::string_view word);

/// A finite number such as `-2`, `0.5`, `1e3` or the ratio `3%2`.
std::optional<double> readNumber(std::string_view word);
/// The MIDI number of a note name such as `c4`, `cs4`, `c#4`, `ef3`, `eb3` or `g`, or a number.
std::optional<double> readPitch(std::string_view word);

/// These throw WordError. `role` is what the number is for, as in "a speed".
Rational readAmount(std::string_view word, std::string_view role);
std::int64_t readWhole(std::string_view word, std::string_view role);
Value readValue(std::string_view word, const MiniTarget& target);

} // namespace rabatz::pattern::mini
