#include "faust/translate/lower.hpp"

#include "faust/translate/bound_delays.hpp"
#include "faust/translate/delay_lines.hpp"
#include "faust/translate/functions.hpp"
#include "faust/translate/guards.hpp"
#include "signal/passes/passes.hpp"

#include <algorithm>

namespace rabatz::faust {
namespace {

/// What a program shares with the programs that fill its tables.
struct LoweringJob {
    const Terms& terms;
    int sampleRate = 0;
    std::map<int, std::shared_ptr<const signal::Program>> generators{};
    int depth = 0;
};

class TermLowering {
public:
    TermLowering(LoweringJob& job, std::vector<int> roots)
        : job_(job), terms_(job.terms.all), roots_(std::move(roots)), guards_(job.terms, roots_),
          values_(terms_.size()), moves_(terms_.size()) {}

    void declareControls() {
        const std::vector<bool> shown = reachedTerms(job_.terms, roots_, Reach::Code);
        std::vector<int> ids;
        std::vector<Widget> widgets;
        for (int id = 0; id < std::ssize(terms_); ++id) {
            if (shown[id] && terms_[id].kind == Term::Kind::Widget) {
                ids.push_back(id);
                widgets.push_back(job_.terms.widgets[terms_[id].index]);
            }
        }
        const NamedControls named = nameControls(widgets);
        std::vector<signal::Value> controls;
        controls.reserve(named.controls.size());
        for (const audio::ControlSpec& control : named.controls)
            controls.push_back(builder_.control(control));
        for (std::size_t i = 0; i < ids.size(); ++i)
            values_[ids[i]] = controls[named.controlOfWidget[i]];
    }

    signal::Program run() {
        const std::vector<bool> needed = reachedTerms(job_.terms, roots_, Reach::Values);
        for (int id = 0; id < std::ssize(terms_); ++id) {
            if (needed[id] && !values_[id]) {
                moves_[id] = moves(terms_[id]);
                values_[id] = lower(id, terms_[id]);
            }
        }
        lines_.close([&](int id) { return values_[id]; }, [&](int id) { return running(id); });
        for (const int root : roots_)
            builder_.output(values_[root]);
        signal::Program program = signal::optimise(builder_.program(), job_.sampleRate);
        boundDelays(program, job_.sampleRate);
        return program;
    }

private:
    using Kind = Term::Kind;

    /// Whether it can change while the controls rest.
    bool moves(const Term& term) const {
        for (const Kind kind : {Kind::Input, Kind::Delay, Kind::Prefix, Kind::Waveform, Kind::WrittenTable})
            if (term.kind == kind)
                return true;
        return std::any_of(term.operands.begin(), term.operands.end(), [&](int id) { return moves_[id]; });
    }

    signal::Value lower(int id, const Term& term) {
        const auto operand = [&](int i) { return values_[term.operands[i]]; };
        const bool hasMemory =
            term.kind == Kind::Prefix || term.kind == Kind::Waveform || term.kind == Kind::WrittenTable;
        if (hasMemory && !guards_.alwaysRuns(id))
            throw Untranslatable("it has a prefix, waveform or rwtable under control or enable");
        switch (term.kind) {
        case Kind::Number:
            return builder_.constant(term.number, term.type);
        case Kind::SampleRate:
            return builder_.integer(job_.sampleRate);
        case Kind::Input:
            return builder_.input(term.index);
        case Kind::Widget: // The others are declared controls.
            throw Untranslatable("a table is filled from a control");
        case Kind::Primitive:
            return primitive(term);
        case Kind::Foreign:
            return foreignCall(term);
        case Kind::Delay: {
            const int source = term.operands[0];
            return lines_.tap(source, term.type, operand(0), operand(1), !guards_.alwaysRuns(source));
        }
        case Kind::Prefix: {
            const signal::Value state = builder_.state(builder_.cast(operand(0), term.type));
            builder_.setNext(state, operand(1));
            return state;
        }
        case Kind::Recursion:
        case Kind::Attach:
            return operand(0);
        case Kind::Waveform:
            return waveform(term);
        case Kind::Table:
            return {};
        case Kind::WrittenTable:
            builder_.writeTable(tableOf(id), operand(1), operand(2));
            return {};
        case Kind::TableRead:
            return builder_.readTable(tableOf(term.operands[0]), operand(1));
        case Kind::Guard:
            return guarded(term.operands[1]);
        case Kind::Unknown:
            break;
        }
        throw Untranslatable(term.text);
    }

    signal::Value primitive(const Term& term) {
        const auto operand = [&](int i) { return values_[term.operands[i]]; };
        if (term.op == signal::Op::Select)
            return builder_.select(builder_.cast(operand(0), signal::Type::Int32), operand(1), operand(2));
        const signal::Value first =
            signal::isComparison(term.op) ? operand(0) : builder_.cast(operand(0), term.type);
        if (term.op == signal::Op::Cast)
            return first;
        if (term.op == signal::Op::Pow)
            return lowerPower(first, operand(1));
        return term.operands.size() == 1 ? builder_.apply(term.op, first)
                                         : builder_.apply(term.op, first, operand(1));
    }

    signal::Value foreignCall(const Term& term) {
        std::vector<signal::Value> operands;
        operands.reserve(term.operands.size());
        for (const int id : term.operands)
            operands.push_back(values_[id]);
        return lowerForeignCall(term.text, operands);
    }

    signal::Value waveform(const Term& term) {
        const auto size = static_cast<int>(term.numbers.size());
        const signal::Value position = builder_.state(0);
        builder_.setNext(position, builder_.select(position < size - 1, position + 1, 0));
        return builder_.readTable(builder_.table({term.type, size, term.numbers, nullptr}), position);
    }

    /// Each WrittenTable is a copy of its Table.
    int tableOf(int id) {
        if (const auto known = tables_.find(id); known != tables_.end())
            return known->second;
        const Term& term = terms_[terms_[id].kind == Kind::WrittenTable ? terms_[id].operands[0] : id];
        if (term.kind != Kind::Table)
            throw Untranslatable("it has a table of a kind that is unknown here");
        signal::Table table{term.type, term.index, {}, nullptr};
        const Term& filling = terms_[term.operands[0]];
        if (filling.kind == Kind::Waveform && std::ssize(filling.numbers) == table.size)
            table.contents = filling.numbers;
        else
            table.generator = generatorOf(term.operands[0]);
        return tables_[id] = builder_.table(std::move(table));
    }

    std::shared_ptr<const signal::Program> generatorOf(int id) {
        constexpr int deepest = 16;
        auto& generator = job_.generators[id];
        if (!generator) {
            if (++job_.depth > deepest)
                throw Untranslatable("its tables are filled from tables too many levels deep");
            generator = std::make_shared<signal::Program>(TermLowering(job_, {id}).run());
            --job_.depth;
        }
        return generator;
    }

    /// Whether the term runs on this frame; empty if it always does.
    signal::Value running(int id) {
        if (guards_.alwaysRuns(id))
            return {};
        signal::Value any = builder_.integer(0);
        for (const std::vector<int>& conditions : guards_.casesOf(id)) {
            signal::Value all = builder_.integer(1);
            for (const int condition : conditions) {
                if (!values_[condition])
                    throw Untranslatable("one of its signals is under several uses of control or enable");
                all = all & builder_.apply(signal::Op::NotEqual, values_[condition], 0);
            }
            any = any | all;
        }
        return any;
    }

    /// A signal that stands still keeps its last value. A tap is read from its line, which stands still too.
    signal::Value guarded(int id) {
        const Term& term = terms_[id];
        const bool isTap = term.kind == Kind::Delay && terms_[term.operands[1]].kind == Kind::Number &&
                           terms_[term.operands[1]].number < DelayLines::pausingFrames &&
                           (terms_[term.operands[1]].number > 0 || guards_.alwaysRuns(term.operands[0]));
        if (guards_.alwaysRuns(id) || !moves_[id] || isTap)
            return values_[id];
        const signal::Value last = builder_.state(builder_.constant(0, term.type));
        const signal::Value value = builder_.select(running(id), values_[id], last);
        builder_.setNext(last, value);
        return value;
    }

    LoweringJob& job_;
    const std::vector<Term>& terms_;
    std::vector<int> roots_;
    Guards guards_;
    signal::Builder builder_;
    DelayLines lines_{builder_};
    std::vector<signal::Value> values_;
    std::vector<bool> moves_;
    std::map<int, int> tables_;
};

} // namespace

signal::Program lowerTerms(const Terms& terms, int sampleRate) {
    LoweringJob job{terms, sampleRate};
    TermLowering lowering(job, terms.outputs);
    lowering.declareControls();
    signal::Program program = lowering.run();
    program.inputs = terms.inputs;
    return program;
}

} // namespace rabatz::faust
