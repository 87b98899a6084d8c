#include "faust/translate/bound_delays.hpp"

#include "faust/translate/range.hpp"
#include "faust/translate/terms.hpp"
#include "signal/ir/interpreter.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::faust {
namespace {

/// Interval analysis. The memories (states, rings and tables) start with their first contents and take in
/// what is written to them until nothing changes. One that keeps growing is given up as unbounded, and later
/// rounds win back the bounds that its writer imposes.
class RangeAnalysis {
public:
    RangeAnalysis(const signal::Program& program, int sampleRate)
        : program_(program), nodes_(program.nodes.size()),
          written_(program.states.size() + program.rings.size() + program.tables.size(), signal::noId) {
        for (const signal::State& state : program.states) {
            const signal::Node& initial = program.nodes[state.initial];
            written_[first_.size()] = state.next;
            first_.push_back(initial.op == signal::Op::Constant ? Range{initial.number, initial.number}
                                                                : Range{});
        }
        first_.insert(first_.end(), program.rings.size(), Range{0, 0});
        for (const signal::Table& table : program.tables) {
            Range range{0, 0};
            const std::vector<double> entries = signal::tableEntries(table, sampleRate);
            if (std::ssize(entries) == table.size)
                range = {entries.front(), entries.front()};
            for (const double entry : entries)
                range = range.joined({entry, entry});
            first_.push_back(range);
        }
        for (const signal::Node& node : program.nodes)
            if (signal::isWrite(node.op))
                written_[memoryOf(node)] = node.args[signal::arityOf(node.op) - 1];
    }

    const std::vector<Range>& run() {
        constexpr int patientRounds = 12;
        constexpr int mostRounds = 48;
        constexpr int narrowingRounds = 8;
        memories_ = first_;
        for (int round = 0; grow(round >= patientRounds); ++round) {
            if (round == mostRounds) {
                memories_.assign(memories_.size(), Range{});
                break;
            }
        }
        for (int round = 0; round < narrowingRounds; ++round) {
            evaluateNodes();
            for (std::size_t i = 0; i < memories_.size(); ++i)
                memories_[i] = contents(i);
        }
        return nodes_;
    }

private:
    std::size_t memoryOf(const signal::Node& node) const {
        if (node.op == signal::Op::State)
            return node.index;
        const bool isRing = node.op == signal::Op::RingRead || node.op == signal::Op::RingWrite;
        return program_.states.size() + (isRing ? 0 : program_.rings.size()) + node.index;
    }

    Range contents(std::size_t memory) const {
        return written_[memory] == signal::noId ? first_[memory]
                                                : first_[memory].joined(nodes_[written_[memory]]);
    }

    /// Returns whether a memory grew.
    bool grow(bool giveUp) {
        evaluateNodes();
        bool grew = false;
        for (std::size_t i = 0; i < memories_.size(); ++i) {
            const Range before = memories_[i];
            Range& after = memories_[i] = before.joined(contents(i));
            if (giveUp && after.low < before.low)
                after.low = Range{}.low;
            if (giveUp && after.high > before.high)
                after.high = Range{}.high;
            grew = grew || after != before;
        }
        return grew;
    }

    void evaluateNodes() {
        for (std::size_t id = 0; id < nodes_.size(); ++id)
            nodes_[id] = rangeOf(program_.nodes[id]).within(program_.nodes[id].type);
    }

    Range rangeOf(const signal::Node& node) const {
        switch (node.op) {
        case signal::Op::Constant:
            return std::isnan(node.number) ? Range{} : Range{node.number, node.number};
        case signal::Op::Control:
            return {program_.controls[node.index].min, program_.controls[node.index].max};
        case signal::Op::State:
        case signal::Op::RingRead:
        case signal::Op::TableRead:
            return memories_[memoryOf(node)];
        default:
            return signal::isArithmetic(node.op) ? arithmeticRange(program_, node, nodes_) : Range{};
        }
    }

    const signal::Program& program_;
    std::vector<Range> nodes_;
    /// For each memory: the node written to it, its first contents, and its contents so far.
    std::vector<signal::Id> written_;
    std::vector<Range> first_;
    std::vector<Range> memories_;
};

} // namespace

void boundDelays(signal::Program& program, int sampleRate) {
    constexpr double longest = static_cast<double>(audio::maxNodeBytes) / sizeof(float);
    std::vector<Range> ranges;
    std::vector<double> bounds(program.rings.size(), 1);
    for (const signal::Node& node : program.nodes) {
        if (node.op != signal::Op::RingRead)
            continue;
        const signal::Node& delay = program.nodes[node.args[0]];
        const bool isFixed = delay.op == signal::Op::Constant;
        if (!isFixed && ranges.empty())
            ranges = RangeAnalysis(program, sampleRate).run();
        bounds[node.index] = std::max(bounds[node.index], isFixed ? delay.number : ranges[node.args[0]].high);
    }
    for (std::size_t i = 0; i < bounds.size(); ++i) {
        if (bounds[i] > longest)
            throw Untranslatable("one of its delays has no known bound; limit it with min, as de.delay does");
        program.rings[i].maxDelay = static_cast<std::int32_t>(bounds[i]);
    }
}

} // namespace rabatz::faust
