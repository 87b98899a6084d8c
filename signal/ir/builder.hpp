#pragma once

#include "signal/ir/program.hpp"

namespace rabatz::signal {

class Builder;

/// A node of a program under construction. Cheap to copy, and valid while its builder lives.
struct Value {
    Builder* builder = nullptr;
    Id id = noId;

    Type type() const;
    explicit operator bool() const { return id != noId; }
};

/// A value or a number. An int is an Int32. A float or double is a Float32, or a Float64 beside one.
struct Operand {
    Operand(Value node) : value(node) {}
    Operand(int whole) : number(whole), isWhole(true) {}
    Operand(double real) : number(real) {}

    Value value;
    double number = 0;
    bool isWhole = false;
};

/// Appends nodes to a program. Operands are cast to what the primitive needs: to the widest of their
/// types, to Int32 for bit operations and indices, and to at least Float32 for the C functions.
/// As in C, an Int32 over an Int32 is a whole division.
///
///     Builder b;
///     Value last = b.state(0.0);
///     Value smooth = last + (b.input(0) - last) * b.control({"amount", 0.1f, 0, 1, ""});
///     b.setNext(last, smooth);
///     b.output(smooth);
///     Program program = b.finish();
class Builder {
public:
    Builder() = default;
    Builder(const Builder&) = delete;
    Builder& operator=(const Builder&) = delete;

    Value constant(double number, Type type = Type::Float32);
    Value integer(std::int32_t number) { return constant(number, Type::Int32); }
    Value sampleRate();
    /// Declares a new control.
    Value control(audio::ControlSpec spec);
    /// The program gets at least channel + 1 inputs, whether or not the value is used.
    Value input(int channel);
    void output(Operand value);

    /// Any primitive from Neg on.
    Value apply(Op op, Operand a);
    Value apply(Op op, Operand a, Operand b);
    Value cast(Operand value, Type type);
    /// A float condition holds when it is not 0.
    Value select(Operand condition, Operand ifTrue, Operand ifFalse);

    /// A unit delay of `initial`'s type. It keeps its value until setNext() gives it an input.
    Value state(Operand initial, int period = 1);
    void setNext(Value state, Operand next);
    /// `value` one frame ago, and 0 on the first frame.
    Value previous(Value value);
    Value hold(Operand value, int period);

    /// Returns the ring's index.
    int ring(Type type, int maxDelay);
    void writeRing(int ring, Operand value);
    Value readRing(int ring, Operand delay);

    /// Returns the table's index.
    int table(Table table);
    Value readTable(int table, Operand index);
    void writeTable(int table, Operand index, Operand value);

    const Program& program() const { return program_; }
    /// Validates the program and hands it over.
    Program finish();

private:
    Value append(const Node& node);

    Program program_;
};

/// Applies `op` in the builder of whichever operand is a Value.
Value combine(Op op, Operand a, Operand b);

inline Value operator+(Operand a, Operand b) {
    return combine(Op::Add, a, b);
}
inline Value operator-(Operand a, Operand b) {
    return combine(Op::Sub, a, b);
}
inline Value operator*(Operand a, Operand b) {
    return combine(Op::Mul, a, b);
}
inline Value operator/(Operand a, Operand b) {
    return combine(Op::Div, a, b);
}
inline Value operator<(Operand a, Operand b) {
    return combine(Op::Less, a, b);
}
inline Value operator<=(Operand a, Operand b) {
    return combine(Op::LessEqual, a, b);
}
inline Value operator>(Operand a, Operand b) {
    return combine(Op::Greater, a, b);
}
inline Value operator>=(Operand a, Operand b) {
    return combine(Op::GreaterEqual, a, b);
}
inline Value operator&(Operand a, Operand b) {
    return combine(Op::And, a, b);
}
inline Value operator|(Operand a, Operand b) {
    return combine(Op::Or, a, b);
}
inline Value operator-(Value a) {
    return a.builder->apply(Op::Neg, a);
}

} // namespace rabatz::signal
