#pragma once

#include "audio/node_type.hpp"

#include <array>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace rabatz::signal {

/// A program that is malformed or past a limit.
class ProgramError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A node's index in Program::nodes.
using Id = std::int32_t;
constexpr Id noId = -1;

/// In order of promotion.
enum class Type : std::uint8_t { Int32, Float32, Float64 };

/// The primitives. a, b and c are Node::args. None can trap, and each is defined for all operands.
/// Operands have the node's type unless stated. Floats follow IEEE 754, and Int32 wraps around.
// clang-format off
enum class Op : std::uint8_t {
    Constant,   ///< Node::number, which the type holds exactly.
    SampleRate, ///< Float32, in Hz.
    Control,    ///< Float32: Program::controls[index].
    Input,      ///< Float32: input channel `index`.

    State,      ///< The unit delay Program::states[index].
    Hold,       ///< a as it was on the voice's last tick: frame 0, `index`, 2 * `index`, ... since its reset.
    RingWrite,  ///< Feeds a to Program::rings[index]. A ring has at most one. Has no value.
    /// What the ring was fed a (Int32) frames ago; 0 before the first frame. a is clamped to at most
    /// maxDelay, and to at least 0 if the RingWrite is an earlier node, or 1 if it is a later one.
    RingRead,
    TableRead,  ///< Entry a (Int32, clamped into the table) of Program::tables[index].
    /// Stores b in entry a (Int32), or nothing if there is no such entry. Has no value.
    /// A table's reads and writes act in the order of their nodes, on every frame.
    TableWrite,

    /// a, of any type, as the node's type. Float to Int32 truncates; NaN and what does not fit give INT_MIN.
    Cast,
    Select,     ///< a (Int32) != 0 ? b : c. Both sides always run.

    // Any type.
    Neg, Abs, Add, Sub, Mul,
    Div,        ///< Int32: truncates; a / 0 is 0, and INT_MIN / -1 is INT_MIN.
    Mod,        ///< With a's sign, as C's fmod and %. Int32: a % 0 and a % -1 are 0.
    Min,        ///< a < b ? a : b, so b if either is NaN.
    Max,        ///< a > b ? a : b, so b if either is NaN.

    // Two operands of one type give the Int32 0 or 1. Only NotEqual holds for NaN.
    Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual,

    // Int32 only. Shifts count b & 31 places; ShiftRight copies the sign.
    And, Or, Xor, ShiftLeft, ShiftRight, ShiftRightUnsigned,

    // Floats only: the C functions that nameOf() gives.
    Floor, Ceil, Trunc,
    Round,      ///< Halves go away from zero.
    Rint,       ///< Halves go to the even neighbour.
    Sqrt, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Exp, Exp2, Expm1, Log, Log2, Log10, Log1p,
    Pow, Atan2, Hypot, Remainder, CopySign,
};
// clang-format on

/// The number of operands.
int arityOf(Op op);
/// In lower case. From Floor on, it is the name of the C function for doubles.
std::string_view nameOf(Op op);

constexpr bool isComparison(Op op) {
    return op >= Op::Less && op <= Op::NotEqual;
}
constexpr bool isBitwise(Op op) {
    return op >= Op::And && op <= Op::ShiftRightUnsigned;
}
constexpr bool isFloatFunction(Op op) {
    return op >= Op::Floor;
}
/// The node's value depends on the present values of its operands alone.
constexpr bool isArithmetic(Op op) {
    return op >= Op::Cast;
}
constexpr bool isWrite(Op op) {
    return op == Op::RingWrite || op == Op::TableWrite;
}
constexpr int bytesOf(Type type) {
    return type == Type::Float64 ? 8 : 4;
}

struct Node {
    Op op = Op::Constant;
    /// For a write, the type of what is written.
    Type type = Type::Float32;
    /// Earlier nodes, then noId.
    std::array<Id, 3> args{noId, noId, noId};
    std::int32_t index = 0;
    double number = 0;
};

/// A unit delay, read by exactly one State node. It ticks on frames 0, period, 2 * period, ...
/// From the first tick it gives `initial`; from each later one, what `next` was on the tick before.
struct State {
    /// A node of constant rate, earlier than the State node.
    Id initial = noId;
    /// Any node: this is how feedback is written.
    Id next = noId;
    std::int32_t period = 1;
};

struct Ring {
    Type type = Type::Float32;
    /// At least 1.
    std::int32_t maxDelay = 1;
};

struct Program;

/// A table that no node writes is shared by all voices. Otherwise each voice has a copy, which a reset
/// refills.
struct Table {
    Type type = Type::Float32;
    /// At least 1.
    std::int32_t size = 1;
    /// The first entries. The rest are 0.
    std::vector<double> contents;
    /// If set, entry i is this program's first output on frame i, cast to `type`. Its inputs are
    /// silent and its controls keep their initial values.
    std::shared_ptr<const Program> generator;
};

/// One frame's work for one voice: the nodes run in order, then the states move on.
struct Program {
    int inputs = 0;
    std::vector<audio::ControlSpec> controls;
    std::vector<Node> nodes;
    std::vector<State> states;
    std::vector<Ring> rings;
    std::vector<Table> tables;
    /// Of any type. A node's output is the value cast to Float32.
    std::vector<Id> outputs;
};

/// Throws ProgramError unless the program keeps every rule above, and the engine's limits on
/// channels and memory.
void validate(const Program& program);

/// Whether each table has a TableWrite.
std::vector<bool> writtenTables(const Program& program);

} // namespace rabatz::signal
