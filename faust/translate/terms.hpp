#pragma once

#include "faust/controls.hpp"
#include "signal/ir/program.hpp"

#include <stdexcept>
#include <string>
#include <vector>

namespace rabatz::faust {

/// The program is sound, but must run on libfaust's own back end. The text says why.
class Untranslatable : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// One of libfaust's signals, copied out of its trees.
struct Term {
    // clang-format off
    enum class Kind : std::uint8_t {
        Number,
        SampleRate,
        Input,        ///< Channel `index`.
        Widget,       ///< Terms::widgets[index].
        Primitive,    ///< `op` of the operands, as in the signal IR.
        Foreign,      ///< The C function `text` of the operands.
        Delay,        ///< Operands: a signal, and a number of frames.
        Prefix,       ///< Operands: the first value, and the signal that follows it.
        Recursion,    ///< One result of the group Terms::groups[index]. Operand: its definition.
        Waveform,     ///< Repeats `numbers`.
        Table,        ///< `index` entries. Operand: the signal that fills it.
        WrittenTable, ///< Operands: a Table, an entry, and the value to store.
        TableRead,    ///< Operands: a Table or WrittenTable, and an entry.
        Attach,       ///< The first operand. The second only keeps its widgets.
        Guard,        ///< Operands: a condition, and a signal that runs only while it holds.
        Unknown,      ///< Cannot be translated, as `text` says.
    };
    // clang-format on

    Kind kind = Kind::Number;
    /// Earlier terms. The one exception is the Recursion that a Delay inside its own group feeds back.
    std::vector<int> operands{};
    signal::Op op = signal::Op::Constant;
    signal::Type type = signal::Type::Int32;
    int index = 0;
    double number = 0;
    std::vector<double> numbers{};
    std::string text{};
};

struct Terms {
    std::vector<Term> all;
    std::vector<Widget> widgets;
    /// For each recursive group, the Recursion terms that something refers to.
    std::vector<std::vector<int>> groups;
    int inputs = 0;
    std::vector<int> outputs;
};

/// Gives each term FAUST's type for it. A recursion is whole unless something real flows into it.
void inferTypes(Terms& terms);

enum class Reach : std::uint8_t {
    /// What the roots' values are computed from.
    Values,
    /// All that libfaust writes code for: attached signals and the rest of each recursive group too.
    Code,
};

/// Whether each term is reached from the roots. The signals that fill tables are programs of their own.
std::vector<bool> reachedTerms(const Terms& terms, const std::vector<int>& roots, Reach reach);

/// The terms that `term` leads to directly.
std::vector<int> termsBehind(const Terms& terms, const Term& term, Reach reach);

} // namespace rabatz::faust
