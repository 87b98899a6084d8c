#pragma once

#include "signal/ir/builder.hpp"

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::signal::graph {

class Site;

/// One field of an operator's JSON object.
struct Field {
    enum class Kind : std::uint8_t {
        /// A number, or the id of something with a value.
        Signal,
        /// A signal that is wanted only on the next frame, so it may close a loop.
        Feedback,
        /// A list of signals. It comes last.
        Signals,
        Number,
        /// A whole number from 1 up.
        Count,
        /// One of `words`.
        Choice,
        /// The id of a node whose operator is words[0].
        Link,
    };

    constexpr Field() = default;
    constexpr Field(const char* key, Kind holds = Kind::Signal, std::optional<double> otherwise = {},
                    std::array<std::string_view, 4> allowed = {})
        : name(key), kind(holds), fallback(otherwise), words(allowed) {}
    constexpr Field(const char* key, double otherwise) : Field(key, Kind::Signal, otherwise) {}

    std::string_view name;
    Kind kind = Kind::Signal;
    /// The value when the field is left out; for a choice, an index into `words`.
    std::optional<double> fallback;
    std::array<std::string_view, 4> words{};
};

struct Operator {
    enum class Nature : std::uint8_t {
        /// Its value follows from the present values of its operands.
        Pure,
        /// Its value depends on the past.
        Stateful,
        /// It has no value: other nodes link to it, or it writes.
        Silent,
        /// Silent and pure.
        Route,
    };

    std::string_view name;
    /// Ends at the first without a name.
    Field fields[6];
    /// Builds the operator from the IR's primitives, and returns its value.
    Value (*lower)(Site&);
    Nature nature = Nature::Pure;

    std::span<const Field> usedFields() const;
    bool hasValue() const { return nature == Nature::Pure || nature == Nature::Stateful; }
    bool isPure() const { return nature == Nature::Pure || nature == Nature::Route; }
};

std::span<const Operator> mathOperators();
std::span<const Operator> shapingOperators();
std::span<const Operator> generatorOperators();
std::span<const Operator> filterOperators();
std::span<const Operator> timingOperators();
std::span<const Operator> memoryOperators();

/// Null if there is none. "subgraph" is no operator: the reader dissolves it.
const Operator* findOperator(std::string_view name);
std::vector<std::string> operatorNames();

} // namespace rabatz::signal::graph
