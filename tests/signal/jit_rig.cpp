#include "tests/signal/jit_rig.hpp"

#include "signal/ir/interpreter.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace rabatz::test::jit {
namespace {

float rigInput(int channel, int frame) {
    return float((frame * (7 + 4 * channel)) % 61 - 30) / 31;
}

class Tangle {
    using Op = signal::Op;
    using Type = signal::Type;
    using Value = signal::Value;

public:
    Tangle(std::mt19937& random, const Vocabulary& vocabulary) : random_(random), vocabulary_(vocabulary) {}

    signal::Program make() {
        values_ = {b_.input(0), b_.input(1), b_.sampleRate() / 40000};
        for (const char* name : {"a", "b", "c"})
            values_.push_back(b_.control({name, 0.5F, -8, 8, ""}));
        for (int i = 0; i < 3; ++i) {
            rings_.push_back(b_.ring(anyType(), oneOf({1, 3, 8, 37, 300})));
            signal::Table table{anyType(), 1 + below(12), {}, {}};
            for (int entries = below(table.size + 1); entries > 0; --entries)
                table.contents.push_back(below(40) / 4.0 - 5);
            b_.table(table);
        }
        for (int i = 0; i < vocabulary_.nodes; ++i)
            grow();
        for (const Value state : states_)
            b_.setNext(state, bounded(any()));
        for (const int ring : rings_)
            b_.writeRing(ring, any());
        for (int i = 0; i < 8; ++i) {
            const Value value = i < 2 ? values_[values_.size() - 1 - i] : values_[below(values_.size())];
            b_.output(value);
            b_.output(b_.apply(Op::Floor, value));
        }
        return b_.finish();
    }

private:
    int below(std::size_t count) { return static_cast<int>(random_() % count); }
    template <typename Item>
    Item oneOf(std::initializer_list<Item> items) {
        return items.begin()[below(items.size())];
    }
    Op between(Op first, Op last) { return Op(int(first) + below(int(last) - int(first) + 1)); }
    Type anyType() {
        return oneOf({Type::Int32, Type::Float32, Type::Float32, Type::Float32, Type::Float64});
    }
    int anyPeriod() { return oneOf({1, 3, 8, 8, 21}); }
    Value any() {
        if (below(7) == 0)
            return b_.constant(oneOf({0.0, 1.0, -1.0, 2.0, 0.3, 5.0, 31.0, -7.7, 260.0}), anyType());
        return values_[below(2) == 0 ? below(values_.size()) : values_.size() - 1 - below(6)];
    }
    Value bounded(Value value) { return b_.apply(Op::Max, b_.apply(Op::Min, value, 50), -50); }
    Value anyIndex() { return below(3) == 0 ? b_.integer(below(14) - 2) : any() * oneOf({1, 5, 100}); }

    void grow() {
        // Named, as the order in which arguments are evaluated differs between compilers.
        const Value x = any();
        const Value y = any();
        const Value z = any();
        const Value index = anyIndex();
        const int period = anyPeriod();
        const Type type = anyType();
        const auto add = [&](Value value) { values_.push_back(value); };
        // clang-format off
        switch (below(20)) {
        case 0: case 1:
            states_.push_back(b_.state(b_.constant(below(3), type), below(2) == 0 ? 1 : period));
            return add(states_.back());
        case 2: return add(b_.hold(below(2) == 0 ? x : values_[3 + below(3)], period));
        case 3: return add(b_.readRing(below(3), index));
        case 4:
            for (int ring = below(3), behind = 0; behind < 3; ++behind)
                add(b_.readRing(ring, b_.cast(index, Type::Int32) + (behind + period) % 3));
            return;
        case 5:
            if (!rings_.empty() && below(2) == 0) {
                b_.writeRing(rings_.back(), x);
                rings_.pop_back();
            }
            return b_.writeTable(below(2), index, y);
        case 6: return add(b_.readTable(below(3), index));
        case 7: return add(b_.cast(x, type));
        case 8: return add(b_.select(below(2) == 0 ? x : x > 0, y, z));
        case 9: return add(b_.apply(between(Op::Less, Op::ShiftRightUnsigned), x, y));
        case 10: return add(b_.apply(below(2) == 0 ? between(Op::Neg, Op::Abs) : between(Op::Floor, Op::Rint), x));
        case 11: return add(b_.apply(between(Op::Mod, Op::Max), x, y));
        // The passes may change the sign of a zero, which a quotient would show.
        case 12: return add(x / b_.apply(Op::Abs, y));
        case 13: return add(vocabulary_.maths ? b_.apply(between(Op::Sqrt, Op::Log1p), x) : x + y);
        case 14: return add(vocabulary_.maths ? b_.apply(between(Op::Pow, Op::CopySign), x, y) : x * y);
        default: return add(b_.apply(between(Op::Add, Op::Mul), x, y));
        }
        // clang-format on
    }

    std::mt19937& random_;
    Vocabulary vocabulary_;
    signal::Builder b_;
    std::vector<Value> values_;
    std::vector<Value> states_;
    /// Those that are not fed yet.
    std::vector<int> rings_;
};

} // namespace

Samples play(const audio::NodeType& type, int frames, const std::vector<Change>& changes, int longestRun) {
    const audio::NodeInfo& info = type.info();
    const auto group = type.createGroup();
    Samples samples(info.lanes);
    auto change = changes.begin();
    for (int start = 0; start < frames;) {
        for (; change != changes.end() && change->frame == start; ++change) {
            if (change->control < 0)
                group->reset(change->lane);
            else
                group->setControl(change->lane, change->control, change->value);
        }
        const int count = std::min(longestRun, (change == changes.end() ? frames : change->frame) - start);
        std::vector<std::vector<float>> buffers;
        std::vector<const float*> inputs;
        std::vector<float*> outputs;
        outputs.reserve(info.outputs);
        for (int channel = 0; channel < info.inputs; ++channel) {
            inputs.push_back(buffers.emplace_back(count).data());
            for (int i = 0; i < count; ++i)
                buffers.back()[i] = rigInput(channel, start + i);
        }
        for (int channel = 0; channel < info.outputs; ++channel)
            outputs.push_back(buffers.emplace_back(count * info.lanes + 1, 123.0F).data() + 1);
        group->run({inputs.data(), outputs.data(), count, info.outputs, start});
        for (int i = 0; i < count * info.lanes; ++i)
            for (const float* output : outputs)
                samples[i % info.lanes].push_back(output[i]);
        start += count;
    }
    return samples;
}

Samples interpret(const signal::Program& program, int lanes, int frames, const std::vector<Change>& changes) {
    Samples samples(lanes);
    for (int lane = 0; lane < lanes; ++lane) {
        signal::Interpreter voice(program, 48000);
        std::vector<Change> kept;
        std::vector<float> inputs(program.inputs);
        auto change = changes.begin();
        for (int frame = 0; frame < frames; ++frame) {
            for (; change != changes.end() && change->frame == frame; ++change) {
                if (change->lane != lane)
                    continue;
                if (change->control < 0)
                    voice = signal::Interpreter(program, 48000);
                else
                    kept.push_back(*change);
                for (const Change& set : kept)
                    voice.setControl(set.control, set.value);
            }
            for (int channel = 0; channel < program.inputs; ++channel)
                inputs[channel] = rigInput(channel, frame);
            for (const double output : voice.step(inputs))
                samples[lane].push_back(static_cast<float>(output));
        }
    }
    return samples;
}

std::unique_ptr<audio::NodeType> build(const signal::Program& program,
                                       const signal::CompileOptions& options) {
    return signal::load(signal::compile(program, options));
}

std::vector<signal::CompileOptions> everyTarget() {
    std::vector<signal::CompileOptions> targets;
    const std::vector<signal::InstructionSet> sets = signal::hostInstructionSets();
    for (std::size_t i = 0; i < sets.size(); ++i)
        for (const int lanes : {1, 4, 8, 16, 32})
            if (lanes == 1 || lanes == 4 << i || i + 1 == sets.size())
                targets.push_back({.lanes = lanes, .instructionSet = sets[i], .backendReason = ""});
    return targets;
}

std::string describe(const signal::CompileOptions& options) {
    return std::string(nameOf(options.instructionSet)) + ", " + std::to_string(options.lanes) +
           " lanes, passes " + (options.passes ? "on" : "off");
}

std::string difference(const Samples& actual, const Samples& expected, double tolerance) {
    for (std::size_t lane = 0; lane < expected.size(); ++lane) {
        if (actual.at(lane).size() != expected[lane].size())
            return "the lengths differ";
        for (std::size_t i = 0; i < expected[lane].size(); ++i) {
            const float got = actual[lane][i];
            const float wanted = expected[lane][i];
            if (got == wanted || (std::isnan(got) && std::isnan(wanted)) ||
                (std::isfinite(wanted) &&
                 std::abs(got - wanted) <= tolerance * std::max(1.0F, std::abs(wanted))))
                continue;
            std::ostringstream text;
            text.precision(9);
            text << "lane " << lane << ", sample " << i << ": " << got << " in place of " << wanted;
            return text.str();
        }
    }
    return "";
}

signal::Program randomProgram(std::mt19937& random, const Vocabulary& vocabulary) {
    return Tangle(random, vocabulary).make();
}

std::vector<Change> randomChanges(std::mt19937& random, const signal::Program& program, int lanes,
                                  int frames) {
    std::vector<Change> changes;
    const auto below = [&](std::size_t count) { return static_cast<int>(random() % count); };
    // At first all lanes are alike, which is a path of its own in the code.
    for (int frame = frames / 8; frame < frames; frame += below(frames / (2 * lanes + 4) + 2))
        changes.push_back(
            {frame, below(lanes), below(program.controls.size() + 1) - 1, float(below(161) - 80) / 10});
    return changes;
}

} // namespace rabatz::test::jit
