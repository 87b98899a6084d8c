#pragma once

#include "pattern/rational.hpp"

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::pattern::mini {

/// A fault at a byte of the text.
class TextError : public std::runtime_error {
public:
    TextError(const std::string& cause, std::size_t offset) : std::runtime_error(cause), offset_(offset) {}

    std::size_t offset() const { return offset_; }

private:
    std::size_t offset_;
};

/// A piece of mini-notation. It points into the text.
struct Term {
    enum class Kind : std::uint8_t {
        Word,
        Rest,
        /// `a b`: the parts are its steps.
        Sequence,
        /// `a, b`
        Stack,
        /// `a | b`
        Choice,
        /// `a .. b`: two words.
        Range,
        /// One layer of `<a b>`: a Sequence.
        Alternation,
        /// `{a b, c}%n`: a Stack or Choice of Sequences, then perhaps n.
        Polymeter,
        // The first part of the following is what they change, and the others are their arguments.
        Fast,
        Slow,
        Euclid,
        Index,
        /// `a!n`, with n as `number`.
        Repeat,
        /// `a?p`, with p as `number`.
        Degrade,
    };

    Kind kind = Kind::Rest;
    /// How deep playing it recurses.
    int height = 0;
    /// Its word, bracket or sign.
    std::string_view token;
    std::vector<Term> parts;
    /// Its length as a step of a Sequence.
    Rational weight = 1;
    Rational number;
    std::uint64_t seed = 0;
};

/// Throws TextError.
Term parse(std::string_view text);

} // namespace rabatz::pattern::mini
