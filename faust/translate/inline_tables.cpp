#include "faust/translate/inline_tables.hpp"

#include "signal/ir/interpreter.hpp"
#include "signal/passes/rewriter.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <optional>
#include <set>

namespace rabatz::faust {
namespace {

/// The float arithmetic by which a generator makes its output of one whole number, the counter.
struct TableFormula {
    std::set<signal::Id> nodes;
    signal::Id counter = signal::noId;
    /// For entry i, the counter is start + (i & mask). Tables made for interpolation repeat their first
    /// entry.
    double start = 0;
    int mask = -1;
};

std::optional<TableFormula> findShortFormula(const signal::Program& generator) {
    using signal::Op;
    constexpr std::size_t mostNodes = 16;
    TableFormula formula;
    int sines = 0;
    for (std::vector<signal::Id> open = generator.outputs; !open.empty();) {
        const signal::Id id = open.back();
        open.pop_back();
        const signal::Node& node = generator.nodes[id];
        if (node.type == signal::Type::Int32) {
            if (formula.counter != signal::noId && formula.counter != id)
                return std::nullopt;
            formula.counter = id;
        } else if (formula.nodes.insert(id).second) {
            const bool isSine = node.op == Op::Sin || node.op == Op::Cos;
            const bool isCheap = node.op == Op::Constant || (node.op >= Op::Cast && node.op <= Op::Div);
            sines += isSine ? 1 : 0;
            if (!(isSine || isCheap) || sines > 1 || formula.nodes.size() > mostNodes)
                return std::nullopt;
            open.insert(open.end(), node.args.begin(), node.args.begin() + signal::arityOf(node.op));
        }
    }
    return formula.counter == signal::noId ? std::nullopt : std::optional(formula);
}

std::optional<TableFormula> formulaOf(const signal::Table& table, int sampleRate) {
    std::optional<TableFormula> formula = table.generator ? findShortFormula(*table.generator) : std::nullopt;
    if (!formula)
        return std::nullopt;
    // There are many ways to write a counter, so it is run and not matched.
    auto counting = std::make_shared<signal::Program>(*table.generator);
    counting->outputs = {formula->counter};
    const std::vector<double> counts =
        signal::tableEntries({signal::Type::Int32, table.size, {}, counting}, sampleRate);
    if (counts.empty())
        return std::nullopt;
    formula->start = counts.front();
    if (const auto again = std::find(counts.begin() + 1, counts.end(), formula->start); again != counts.end())
        formula->mask = static_cast<int>(again - counts.begin()) - 1;
    for (int i = 0; i < table.size; ++i)
        if (counts[i] != formula->start + (i & formula->mask))
            return std::nullopt;
    return formula;
}

class TableInliner : public signal::Rewriter {
public:
    TableInliner(const signal::Program& program, int sampleRate) : Rewriter(program) {
        for (int i = 0; i < std::ssize(program.tables); ++i)
            formulas_.push_back(isWritten(i) ? std::nullopt : formulaOf(program.tables[i], sampleRate));
    }

private:
    /// libfaust has clamped the entry's number already.
    signal::Id rewrite(signal::Id /*id*/, const signal::Node& node) override {
        if (node.op != signal::Op::TableRead || !formulas_[node.index])
            return copy(node);
        const TableFormula& formula = *formulas_[node.index];
        const signal::Program& generator = *source().tables[node.index].generator;
        const signal::Id start = addConstant(formula.start, signal::Type::Int32);
        signal::Id entry = node.args[0];
        if (formula.mask != -1)
            entry = add(signal::Op::And, signal::Type::Int32, entry,
                        addConstant(formula.mask, signal::Type::Int32));
        std::map<signal::Id, signal::Id> inlined{
            {formula.counter, add(signal::Op::Add, signal::Type::Int32, entry, start)}};
        for (const signal::Id id : formula.nodes) {
            signal::Node step = generator.nodes[id];
            for (int i = 0; i < signal::arityOf(step.op); ++i)
                step.args[i] = inlined.at(step.args[i]);
            const bool isSine = step.op == signal::Op::Sin || step.op == signal::Op::Cos;
            inlined[id] = isSine ? quickSine(step.args[0], step.op == signal::Op::Cos ? 0.25 : 0) : add(step);
        }
        return inlined.at(generator.outputs.front());
    }

    /// Within 1e-6 over a turn, where a table's steps are a hundred times that, for half the work of Op::Sin.
    signal::Id quickSine(signal::Id angle, double turnsAhead) {
        using signal::Op;
        constexpr signal::Type real = signal::Type::Float32;
        const auto number = [&](double value) { return addConstant(value, real); };
        const signal::Id turns = add(
            Op::Add, real, add(Op::Mul, real, angle, number(0.5 * std::numbers::inv_pi)), number(turnsAhead));
        const signal::Id u = add(Op::Sub, real, turns, add(Op::Rint, real, turns));
        const signal::Id square = add(Op::Mul, real, u, u);
        // sin(2 pi u) = u (1/4 - u^2) P(u^2), with P a minimax fit.
        signal::Id fit = number(12.2333038);
        for (const double coefficient : {-38.1231978, 67.0438982, -64.8346811, 25.1327304})
            fit = add(Op::Add, real, add(Op::Mul, real, fit, square), number(coefficient));
        return add(Op::Mul, real, add(Op::Mul, real, u, add(Op::Sub, real, number(0.25), square)), fit);
    }

    std::vector<std::optional<TableFormula>> formulas_;
};

} // namespace

signal::Program inlineTables(const signal::Program& program, int sampleRate) {
    return TableInliner(program, sampleRate).run();
}

} // namespace rabatz::faust
