#include "signal/ir/rates.hpp"
#include "signal/passes/lowering.hpp"
#include "signal/passes/rewriter.hpp"

#include <map>

namespace rabatz::signal {
namespace {

class ClockCounter : public Rewriter {
public:
    ClockCounter(const Program& program, int longestCounted)
        : Rewriter(program), rates_(ratesOf(program)), longestCounted_(longestCounted) {}

private:
    struct Sampler {
        Id pending;
        Id tick;
        Id sourceNext;
    };

    Id rewrite(Id id, const Node& node) override {
        const auto isCounted = [&](int period) {
            return period <= longestCounted_ || rates_[id] == Rate::Frame;
        };
        if (node.op == Op::Hold && isCounted(node.index))
            return holdOn(tick(node.index), node.args[0]);
        if (node.op == Op::State) {
            const State& state = source().states[node.index];
            if (state.period > 1 && isCounted(state.period)) {
                samplers_.push_back({addState(renumbered(state.initial)), tick(state.period), state.next});
                return holdOn(samplers_.back().tick, samplers_.back().pending);
            }
        }
        return copy(node);
    }

    void finish() override {
        for (const auto& [pending, tick, next] : samplers_)
            setNext(pending, add(Op::Select, at(pending).type, tick, renumbered(next), pending));
    }

    Id holdOn(Id tick, Id value) {
        const Id last = addState(addConstant(0, at(value).type));
        const Id held = add(Op::Select, at(value).type, tick, value, last);
        setNext(last, held);
        return held;
    }

    Id tick(int period) {
        const auto [entry, isNew] = ticks_.try_emplace(period, noId);
        if (isNew) {
            const Id zero = addConstant(0, Type::Int32);
            const Id left = addState(zero);
            entry->second = add(Op::Equal, Type::Int32, left, zero);
            const Id fewer = add(Op::Sub, Type::Int32, left, addConstant(1, Type::Int32));
            setNext(left,
                    add(Op::Select, Type::Int32, entry->second, addConstant(period - 1, Type::Int32), fewer));
        }
        return entry->second;
    }

    std::vector<Rate> rates_;
    int longestCounted_;
    std::map<int, Id> ticks_;
    std::vector<Sampler> samplers_;
};

} // namespace

Program countClocks(const Program& program, int longestCounted) {
    // A counted clock has the frame rate, which the second round passes on to the clocks that sample it.
    const Program counted = ClockCounter(program, longestCounted).run();
    return ClockCounter(counted, longestCounted).run();
}

} // namespace rabatz::signal
