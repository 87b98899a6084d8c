#include "signal/ir/builder.hpp"

#include "signal/ir/interpreter.hpp"

#include <algorithm>
#include <utility>

namespace rabatz::signal {
namespace {

Type operandType(const Operand& operand) {
    if (operand.value)
        return operand.value.type();
    return operand.isWhole ? Type::Int32 : Type::Float32;
}

Type workingType(Op op, Type widest) {
    if (isBitwise(op))
        return Type::Int32;
    return isFloatFunction(op) ? std::max(widest, Type::Float32) : widest;
}

} // namespace

Type Value::type() const {
    return builder->program().nodes.at(id).type;
}

Value Builder::append(const Node& node) {
    program_.nodes.push_back(node);
    return {this, static_cast<Id>(program_.nodes.size() - 1)};
}

Value Builder::constant(double number, Type type) {
    return append({.op = Op::Constant, .type = type, .number = castNumber(number, type)});
}

Value Builder::sampleRate() {
    return append({.op = Op::SampleRate});
}

Value Builder::control(audio::ControlSpec spec) {
    program_.controls.push_back(std::move(spec));
    return append({.op = Op::Control, .index = static_cast<int>(program_.controls.size() - 1)});
}

Value Builder::input(int channel) {
    program_.inputs = std::max(program_.inputs, channel + 1);
    return append({.op = Op::Input, .index = channel});
}

void Builder::output(Operand value) {
    program_.outputs.push_back(cast(value, operandType(value)).id);
}

Value Builder::apply(Op op, Operand a) {
    const Type type = workingType(op, operandType(a));
    return append({op, type, {cast(a, type).id, noId, noId}});
}

Value Builder::apply(Op op, Operand a, Operand b) {
    const Type type = workingType(op, std::max(operandType(a), operandType(b)));
    return append({op, isComparison(op) ? Type::Int32 : type, {cast(a, type).id, cast(b, type).id, noId}});
}

Value Builder::cast(Operand value, Type type) {
    if (!value.value)
        return constant(value.number, type);
    if (value.value.builder != this)
        throw ProgramError("a value was used outside its own program");
    if (value.value.type() == type)
        return value.value;
    return append({Op::Cast, type, {value.value.id, noId, noId}});
}

Value Builder::select(Operand condition, Operand ifTrue, Operand ifFalse) {
    const Value test = operandType(condition) == Type::Int32 ? cast(condition, Type::Int32)
                                                             : apply(Op::NotEqual, condition, 0);
    const Type type = std::max(operandType(ifTrue), operandType(ifFalse));
    return append({Op::Select, type, {test.id, cast(ifTrue, type).id, cast(ifFalse, type).id}});
}

Value Builder::state(Operand initial, int period) {
    const Value first = cast(initial, operandType(initial));
    const Value node =
        append({.op = Op::State, .type = first.type(), .index = static_cast<int>(program_.states.size())});
    program_.states.push_back({first.id, node.id, period});
    return node;
}

void Builder::setNext(Value state, Operand next) {
    const Node node = program_.nodes.at(state.id);
    if (node.op != Op::State)
        throw ProgramError("only a state can be given a next value");
    program_.states[node.index].next = cast(next, node.type).id;
}

Value Builder::previous(Value value) {
    const Value delayed = state(constant(0, value.type()));
    setNext(delayed, value);
    return delayed;
}

Value Builder::hold(Operand value, int period) {
    const Type type = operandType(value);
    return append({Op::Hold, type, {cast(value, type).id, noId, noId}, period});
}

int Builder::ring(Type type, int maxDelay) {
    program_.rings.push_back({type, std::max(maxDelay, 1)});
    return static_cast<int>(program_.rings.size() - 1);
}

void Builder::writeRing(int ring, Operand value) {
    const Type type = program_.rings.at(ring).type;
    append({Op::RingWrite, type, {cast(value, type).id, noId, noId}, ring});
}

Value Builder::readRing(int ring, Operand delay) {
    return append(
        {Op::RingRead, program_.rings.at(ring).type, {cast(delay, Type::Int32).id, noId, noId}, ring});
}

int Builder::table(Table table) {
    program_.tables.push_back(std::move(table));
    return static_cast<int>(program_.tables.size() - 1);
}

Value Builder::readTable(int table, Operand index) {
    const Type type = program_.tables.at(table).type;
    return append({Op::TableRead, type, {cast(index, Type::Int32).id, noId, noId}, table});
}

void Builder::writeTable(int table, Operand index, Operand value) {
    const Type type = program_.tables.at(table).type;
    append({Op::TableWrite, type, {cast(index, Type::Int32).id, cast(value, type).id, noId}, table});
}

Program Builder::finish() {
    validate(program_);
    return std::exchange(program_, {});
}

Value combine(Op op, Operand a, Operand b) {
    Builder* builder = a.value ? a.value.builder : b.value.builder;
    if (builder == nullptr)
        throw ProgramError("an operator needs one operand that is not a plain number");
    return builder->apply(op, a, b);
}

} // namespace rabatz::signal
