#include "signal/ir/interpreter.hpp"

#include "signal/passes/passes.hpp"

#include <algorithm>

namespace rabatz::signal {

std::vector<double> tableEntries(const Table& table, double sampleRate) {
    std::vector<double> entries = table.contents;
    if (table.generator) {
        Program generator = optimise(*table.generator, sampleRate);
        const Node& source = generator.nodes[generator.outputs.front()];
        if (source.op == Op::Constant) {
            entries.assign(source.number == 0 ? 0 : table.size, source.number);
        } else {
            Interpreter interpreter(std::move(generator), sampleRate);
            entries.resize(table.size);
            for (double& entry : entries)
                entry = interpreter.step().front();
        }
    }
    for (double& entry : entries)
        entry = castNumber(entry, table.type);
    return entries;
}

Interpreter::Interpreter(Program program, double sampleRate)
    : program_(std::move(program)), sampleRate_(sampleRate), values_(program_.nodes.size()),
      pending_(program_.states.size()), lastFed_(program_.rings.size(), -1),
      outputs_(program_.outputs.size()) {
    for (const audio::ControlSpec& control : program_.controls)
        controls_.push_back(control.initial);
    for (const Ring& ring : program_.rings)
        rings_.emplace_back(std::size_t(ring.maxDelay) + 1);
    for (const Table& table : program_.tables) {
        tables_.push_back(tableEntries(table, sampleRate));
        tables_.back().resize(table.size);
    }
}

const std::vector<double>& Interpreter::step(std::span<const float> inputs) {
    for (Id id = 0; id < std::ssize(values_); ++id)
        values_[id] = run(id, inputs);
    for (std::size_t i = 0; i < pending_.size(); ++i)
        if (const State& state = program_.states[i]; state.period == 1 || frame_ % state.period == 0)
            pending_[i] = values_[state.next];
    for (std::size_t i = 0; i < outputs_.size(); ++i)
        outputs_[i] = values_[program_.outputs[i]];
    ++frame_;
    return outputs_;
}

double Interpreter::run(Id id, std::span<const float> inputs) {
    const Node& node = program_.nodes[id];
    const auto arg = [&](int i) { return node.args[i] == noId ? 0 : values_[node.args[i]]; };
    switch (node.op) {
    case Op::Constant:
        return node.number;
    case Op::SampleRate:
        return static_cast<float>(sampleRate_);
    case Op::Control:
        return controls_[node.index];
    case Op::Input:
        return node.index < std::ssize(inputs) ? inputs[node.index] : 0;
    case Op::State: {
        const State& state = program_.states[node.index];
        if (frame_ == 0)
            return values_[state.initial];
        return state.period == 1 || frame_ % state.period == 0 ? pending_[node.index] : values_[id];
    }
    case Op::Hold:
        return frame_ % node.index == 0 ? arg(0) : values_[id];
    case Op::RingWrite:
        rings_[node.index][frame_ % std::ssize(rings_[node.index])] = arg(0);
        lastFed_[node.index] = frame_;
        return 0;
    case Op::RingRead: {
        const std::vector<double>& ring = rings_[node.index];
        const double least = lastFed_[node.index] == frame_ ? 0 : 1;
        const auto delay = static_cast<std::int64_t>(std::clamp(arg(0), least, double(ring.size() - 1)));
        return delay > frame_ ? 0 : ring[(frame_ - delay) % std::ssize(ring)];
    }
    case Op::TableRead: {
        const std::vector<double>& table = tables_[node.index];
        return table[static_cast<std::size_t>(std::clamp(arg(0), 0.0, double(table.size() - 1)))];
    }
    case Op::TableWrite:
        if (arg(0) >= 0 && arg(0) < double(tables_[node.index].size()))
            tables_[node.index][static_cast<std::size_t>(arg(0))] = arg(1);
        return 0;
    default:
        return evaluate(node, arg(0), arg(1), arg(2));
    }
}

} // namespace rabatz::signal
