#include "signal/jit/steps.hpp"

#include "signal/jit/arithmetic.hpp"

namespace rabatz::signal {

StepEmitter::StepEmitter(const Unit& unit, const Scope& scope, int part, int firstLane)
    : unit_(unit), code_(unit.code), scope_(scope), part_(part), firstLane_(firstLane) {}

void StepEmitter::emit(const Step& step) {
    if (step.kind == Step::Kind::Advance)
        return advance(step.id);
    if (step.kind == Step::Kind::Output)
        return writeOutput(step.id, emitCast(valueOf(unit_.program.outputs[step.id]), Type::Float32));
    if (unit_.plan.isFused[step.id] || unit_.plan.isLazy[step.id])
        return;
    const Node& node = unit_.program.nodes[step.id];
    const Vec value = compute(step.id, node);
    values_[step.id] = value;
    if (unit_.plan.isBuffered(step.id))
        code_.store(bufferOf(step.id), value);
    else if (unit_.plan.isShared[step.id])
        storeRow(unit_.layout.slots[step.id], node.type, value);
}

Vec StepEmitter::compute(Id id, const Node& node) {
    const Layout& layout = unit_.layout;
    switch (node.op) {
    case Op::SampleRate:
        return code_.number(unit_.sampleRate, node.type);
    case Op::Control:
        return loadRow(layout.cells[id], node.type);
    case Op::State:
        if (const int period = unit_.program.states[node.index].period; period > 1)
            return sample(period, loadState(id), layout.heldCells[id], node.type);
        return registers_.contains(id) ? registers_[id] : loadState(id);
    case Op::Hold:
        return sample(node.index, valueOf(node.args[0]), layout.cells[id], node.type);
    default:
        return isArithmetic(node.op) ? arithmetic(id, node) : accessMemory(node);
    }
}

Vec StepEmitter::arithmetic(Id id, const Node& node) {
    const Id a = node.args[0];
    const Id b = node.args[1];
    if (node.op == Op::Select)
        return select(node);
    if (node.op == Op::Cast)
        return truths_.contains(a) ? choose(truths_[a], code_.number(1, node.type), 0)
                                   : emitCast(valueOf(a), node.type);
    if (const int side = unit_.plan.fusedOperand[id]; side >= 0) {
        const Node& product = unit_.program.nodes[node.args[side]];
        const Vec factor = valueOf(product.args[0]);
        const Vec otherFactor = valueOf(product.args[1]);
        const Vec term = valueOf(node.args[1 - side]);
        if (node.op == Op::Add)
            return mulAdd(factor, otherFactor, term);
        return side == 0 ? mulAdd(factor, otherFactor, -term) : mulAdd(-factor, otherFactor, term);
    }
    const Vec x = valueOf(a);
    const Vec y = b == noId ? Vec{} : valueOf(b);
    if (isComparison(node.op))
        return choose(truths_[id] = emitComparison(node.op, x, y), code_.number(1, Type::Int32), 0);
    if (unit_.plan.parts[part_].rate == Rate::Frame)
        return emitArithmetic(node.op, x, y,
                              unit_.plan.inlinesMaths ? MathsStyle::Inline : MathsStyle::Outlined);
    return emitArithmetic(node.op, x, y, code_.width() == 1 ? MathsStyle::Library : MathsStyle::Outlined);
}

Vec StepEmitter::select(const Node& node) {
    const Vec truth = truthOf(node.args[0]);
    const Vec ifTrue = valueOf(node.args[1]);
    if (!unit_.plan.isLazy[node.args[2]])
        return choose(truth, ifTrue, valueOf(node.args[2]));
    return code_.branch(
        !truth, [&] { return choose(truth, ifTrue, accessMemory(unit_.program.nodes[node.args[2]])); },
        [&] { return ifTrue; }, false);
}

Vec StepEmitter::readInput(int channel) const {
    if (scope_.inSpan.ref == nullptr)
        return Column(code_, scope_.inputs[channel], 0, Type::Float32, 1).read(scope_.frame);
    LLVMValueRef samples = code_.vectorAt(scope_.inputs[channel], Type::Float32, scope_.frame);
    const Vec filler = code_.number(1, Type::Float32);
    return code_.intrinsic("llvm.masked.load", {filler.type(), LLVMTypeOf(samples)},
                           {samples, code_.whole(4).ref, scope_.inSpan.ref, filler.ref});
}

void StepEmitter::writeOutput(int channel, Vec value) const {
    if (scope_.inSpan.ref == nullptr) {
        const Column output(code_, scope_.outputs[channel], laneOffset(0, Type::Float32), Type::Float32,
                            unit_.layout.lanes);
        return output.write(scope_.frame, value);
    }
    LLVMValueRef samples = code_.vectorAt(scope_.outputs[channel], Type::Float32, scope_.frame);
    code_.intrinsic("llvm.masked.store", {value.type(), LLVMTypeOf(samples)},
                    {value.ref, samples, code_.whole(4).ref, scope_.inSpan.ref});
}

LLVMValueRef StepEmitter::bufferOf(Id id) const {
    const Type type = unit_.program.nodes[id].type;
    return code_.vectorAt(
        code_.address(scope_.buffers, laneOffset(unit_.layout.slots[id], type), code_.scalarType(type)), type,
        scope_.spanFrame * unit_.layout.lanes);
}

Vec StepEmitter::accessMemory(const Node& node) {
    const Layout& layout = unit_.layout;
    if (node.op == Op::RingRead || node.op == Op::RingWrite) {
        const Column ring(code_, scope_.group, laneOffset(layout.rings[node.index], node.type), node.type,
                          layout.lanes);
        const double mask = ringRows(unit_.program.rings[node.index]) - 1;
        if (node.op == Op::RingWrite) {
            ring.write(scope_.position & mask, valueOf(node.args[0]));
            return {};
        }
        const Vec delay = indexOf(node.args[0]);
        const Vec now =
            delay.type() == scope_.position.type() ? scope_.position : code_.broadcast(scope_.position);
        return ring.read((now - delay) & mask);
    }
    const std::uint64_t offset = layout.tables[node.index];
    const Column table =
        layout.isWritten[node.index]
            ? Column(code_, scope_.group, laneOffset(offset, node.type), node.type, layout.lanes)
            : Column(code_, scope_.shared, offset, node.type, 1);
    const int size = unit_.program.tables[node.index].size;
    const Vec index = indexOf(node.args[0]);
    if (node.op == Op::TableRead)
        return table.read(lesser(greater(index, 0), size - 1));
    table.write(choose((index >= 0) & (index < size), index, size), valueOf(node.args[1]));
    return {};
}

void StepEmitter::advance(Id state) {
    const Node& node = unit_.program.nodes[state];
    const State& delay = unit_.program.states[node.index];
    const Vec next = valueOf(delay.next);
    if (delay.period > 1)
        sample(delay.period, next, unit_.layout.cells[state], node.type);
    else if (registers_.contains(state))
        registers_[state] = next;
    else
        storeState(state, next);
}

Vec StepEmitter::sample(int period, Vec value, std::uint64_t offset, Type type) {
    const Vec ticks = isUnequal(loadRow(unit_.layout.ticks.at(period), Type::Int32), 0);
    const Vec held = choose(ticks, value, loadRow(offset, type));
    storeRow(offset, type, held);
    return held;
}

Vec StepEmitter::loadState(Id state) const {
    return loadRow(unit_.layout.cells[state], unit_.program.nodes[state].type);
}

void StepEmitter::storeState(Id state, Vec value) const {
    storeRow(unit_.layout.cells[state], unit_.program.nodes[state].type, value);
}

Vec StepEmitter::valueOf(Id id) {
    const Node& node = unit_.program.nodes[id];
    if (node.op == Op::Constant)
        return code_.number(node.number, node.type);
    if (node.op == Op::Input)
        return readInput(node.index);
    if (unit_.plan.partOf[id] == part_)
        return values_.at(id);
    const bool acrossFrames = scope_.inSpan.ref != nullptr;
    if (unit_.plan.isBuffered(id)) {
        // Past the span lies rubbish, which could send a maths function down its slow path.
        const Vec value = code_.load(bufferOf(id), code_.typeOf(node.type));
        return acrossFrames ? choose(scope_.inSpan, value, 1) : value;
    }
    // Told that the slot stays as it is, LLVM keeps it in a register if one is free, and never spills it.
    const std::uint64_t slot = unit_.layout.slots[id];
    const Vec value = acrossFrames ? code_.load(addressOf(slot, node.type), code_.scalarType(node.type))
                                   : loadRow(slot, node.type);
    LLVMContextRef context = code_.context();
    constexpr std::string_view kind = "invariant.load";
    LLVMSetMetadata(value.ref, LLVMGetMDKindIDInContext(context, kind.data(), kind.size()),
                    LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, nullptr, 0)));
    return acrossFrames ? code_.broadcast(value) : value;
}

Vec StepEmitter::indexOf(Id id) {
    const Node& node = unit_.program.nodes[id];
    return node.op == Op::Constant ? code_.whole(static_cast<std::int64_t>(node.number)) : valueOf(id);
}

Vec StepEmitter::truthOf(Id id) {
    return truths_.contains(id) ? truths_[id] : isUnequal(valueOf(id), 0);
}

LLVMValueRef StepEmitter::addressOf(std::uint64_t row, Type type) const {
    return code_.address(scope_.group, laneOffset(row, type), code_.typeOf(type));
}

Vec StepEmitter::loadRow(std::uint64_t row, Type type) const {
    const Vec value = code_.load(addressOf(row, type), code_.typeOf(type));
    LLVMSetAlignment(value.ref, code_.width() * 4);
    return value;
}

void StepEmitter::storeRow(std::uint64_t row, Type type, Vec value) const {
    code_.store(addressOf(row, type), value);
}

} // namespace rabatz::signal
