#include "signal/graph/site.hpp"

#include <fmt/format.h>

#include <numbers>

namespace rabatz::signal::graph {
namespace {

std::shared_ptr<const Program> sineCycle(int size) {
    Builder b;
    const Value index = b.state(b.constant(0, Type::Float64));
    b.setNext(index, index + 1);
    b.output(b.apply(Op::Sin, index * (2 * std::numbers::pi / size)));
    return std::make_shared<const Program>(b.finish());
}

} // namespace

Site::Site(const Document& document)
    : document_(document), values_(document.nodes.size()), shared_(document.nodes.size()) {}

Graph Site::build(const std::vector<int>& order) {
    for (int channel = 0; channel < document_.inputs; ++channel)
        inputs_.push_back(b.input(channel));
    for (const audio::ControlSpec& spec : document_.params)
        params_.push_back(b.control(spec));
    allocateMemory();

    for (const int index : order) {
        node_ = &document_.nodes[index];
        const Value value = node_->op->lower(*this);
        if (value)
            values_[index] = held(b.cast(value, Type::Float32));
    }

    for (const auto& loop : feedback_)
        b.setNext(loop.first, valueOf(*loop.second));
    for (const Shared& line : shared_)
        if (line.firstPosition)
            b.setNext(line.firstPosition, line.position);
    for (const Port& output : document_.scopes.front().outputs)
        b.output(valueOf(output.argument));
    return {document_.name, b.finish(), std::move(peeks_)};
}

void Site::allocateMemory() {
    // A ring takes one write a frame. Any other delay becomes a table with a position of its own.
    std::vector<int> writes(document_.nodes.size());
    for (const GraphNode& node : document_.nodes)
        if (node.op->name == "delay_write")
            writes[node.arguments.front().index] += node.atControlRate ? 2 : 1;

    std::size_t samples = 0;
    std::size_t sineSamples = 0;
    for (std::size_t index = 0; index < document_.nodes.size(); ++index) {
        node_ = &document_.nodes[index];
        const bool isDelay = node_->op->name == "delay";
        if (!isDelay && node_->op->name != "buffer")
            continue;
        Shared& store = own();
        store.size = static_cast<int>(number(0));
        samples += store.size;
        if (samples * sizeof(float) > audio::maxNodeBytes)
            fail(fmt::format(
                "{} is too large: the limit is 1 GiB of state, or {} samples in all delays and buffers",
                quote(node_->fieldOf(0).name), audio::maxNodeBytes / sizeof(float)));
        const bool isSine = !isDelay && number(1) != 0;
        sineSamples += isSine ? store.size : 0;
        if (sineSamples > maxSineSamples)
            fail(fmt::format(
                "\"size\" is too large: the limit is {} samples in all buffers filled with a sine",
                maxSineSamples));

        store.isRing = isDelay && writes[index] == 1;
        store.memory =
            store.isRing ? b.ring(Type::Float32, store.size)
                         : b.table({Type::Float32, store.size, {}, isSine ? sineCycle(store.size) : nullptr});
        if (isDelay && !store.isRing)
            store.position = store.firstPosition = b.state(0);
    }
}

Value Site::valueOf(const Argument& argument) {
    switch (argument.source) {
    case Argument::Source::Input:
        return inputs_[argument.index];
    case Argument::Source::Param:
        return params_[argument.index];
    case Argument::Source::Node:
        return values_[argument.index];
    default:
        return b.constant(argument.number);
    }
}

Value Site::operator[](std::size_t operand) {
    return valueOf(node_->arguments[operand]);
}

Value Site::wide(std::size_t operand) {
    if (isNumber(operand))
        return b.constant(number(operand), Type::Float64);
    return b.cast((*this)[operand], Type::Float64);
}

Value Site::state(double initial, Type type) {
    return b.state(b.constant(initial, type), period());
}

Value Site::next(Value state, Value value) {
    b.setNext(state, value);
    return value;
}

void Site::feedBack(Value state, std::size_t operand) {
    feedback_.emplace_back(state, &node_->arguments[operand]);
}

Value Site::previous(Value value) {
    const Value last = state(0, value.type());
    next(last, value);
    return last;
}

Value Site::held(Value value) {
    return period() > 1 ? b.hold(value, period()) : value;
}

Value Site::whenRunning(Value then, Operand otherwise) {
    if (period() == 1)
        return then;
    if (!tick_) {
        const Value frame = b.state(0);
        b.setNext(frame, b.select(frame < period() - 1, frame + 1, 0));
        tick_ = b.apply(Op::Equal, frame, 0);
    }
    return b.select(tick_, then, otherwise);
}

Graph lower(const Document& document, const std::vector<int>& order) {
    return Site(document).build(order);
}

} // namespace rabatz::signal::graph
