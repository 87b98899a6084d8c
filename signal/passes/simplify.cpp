#include "signal/ir/interpreter.hpp"
#include "signal/passes/passes.hpp"
#include "signal/passes/rewriter.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::signal {
namespace {

class Simplifier : public Rewriter {
public:
    Simplifier(const Program& program, std::optional<double> sampleRate)
        : Rewriter(program), sampleRate_(sampleRate) {}

private:
    Id rewrite(Id id, const Node& node) override {
        switch (node.op) {
        case Op::SampleRate:
            return sampleRate_ ? addConstant(*sampleRate_, node.type) : add(node);
        case Op::State: {
            const State& state = source().states[node.index];
            const Id initial = renumbered(state.initial);
            const bool neverChanges =
                state.next == id || (state.next < id && renumbered(state.next) == initial);
            return neverChanges ? initial : copy(node);
        }
        case Op::Hold: {
            const Node held = at(node.args[0]);
            const bool isIdle = node.index == 1 || held.op == Op::Constant ||
                                (held.op == Op::Hold && held.index == node.index);
            return isIdle ? node.args[0] : add(node);
        }
        case Op::TableRead:
            return tableRead(node);
        default:
            return isArithmetic(node.op) ? arithmetic(node) : add(node);
        }
    }

    Id tableRead(const Node& node) {
        const Table& table = source().tables[node.index];
        if (isWritten(node.index) || table.generator || !isConstant(node.args[0]))
            return add(node);
        const auto entry =
            static_cast<std::size_t>(std::clamp(at(node.args[0]).number, 0.0, table.size - 1.0));
        return addConstant(entry < table.contents.size() ? table.contents[entry] : 0, node.type);
    }

    Id arithmetic(Node node) {
        auto& args = node.args;
        const auto number = [&](int i) { return args[i] == noId ? 0 : at(args[i]).number; };
        if (std::all_of(args.begin(), args.end(), [&](Id arg) { return arg == noId || isConstant(arg); }))
            return addConstant(evaluate(node, number(0), number(1), number(2)), node.type);
        // One order for operands that commute, with a constant second.
        if (commutes(node) &&
            std::pair(isConstant(args[0]), args[0]) > std::pair(isConstant(args[1]), args[1]))
            std::swap(args[0], args[1]);
        const Id simpler = identity(node);
        return simpler != noId ? simpler : add(node);
    }

    static bool commutes(const Node& node) {
        const Op op = node.op;
        return op == Op::Add || op == Op::Mul || op == Op::And || op == Op::Or || op == Op::Xor ||
               op == Op::Equal || op == Op::NotEqual ||
               ((op == Op::Min || op == Op::Max) && node.type == Type::Int32);
    }

    /// Only rules that also hold for NaN and infinity, by which the engine finds a voice that blew up.
    Id identity(const Node& node) {
        const auto [a, b, c] = node.args;
        const Type type = node.type;
        switch (node.op) {
        case Op::Cast:
            return castIdentity(a, type);
        case Op::Select:
            return selectIdentity(type, a, b, c);
        case Op::Neg:
            return at(a).op == Op::Neg ? at(a).args[0] : noId;
        case Op::Add:
        case Op::Sub:
        case Op::Or:
        case Op::Xor:
        case Op::ShiftLeft:
        case Op::ShiftRight:
        case Op::ShiftRightUnsigned:
            return isConstant(b, 0) ? a : noId;
        case Op::Mul:
            if (type == Type::Int32 && isConstant(b, 0))
                return b;
            if (isConstant(b, -1))
                return add(Op::Neg, type, a);
            return isConstant(b, 1) ? a : noId;
        case Op::Div:
            if (type != Type::Int32 && isConstant(b) && hasExactReciprocal(at(b).number))
                return arithmetic({Op::Mul, type, {a, addConstant(1 / at(b).number, type), noId}});
            return isConstant(b, 1) ? a : noId;
        case Op::Min:
        case Op::Max:
            return a == b ? a : noId;
        case Op::Pow:
            if (isConstant(b, 2))
                return add(Op::Mul, type, a, a);
            if (isConstant(b, 0))
                return addConstant(1, type);
            return isConstant(b, 1) ? a : noId;
        default:
            return isComparison(node.op) ? comparisonIdentity(node.op, a, b) : noId;
        }
    }

    static bool hasExactReciprocal(double number) {
        int exponent = 0;
        return std::abs(std::frexp(number, &exponent)) == 0.5 && std::abs(exponent) < 100;
    }

    /// The comparison that `id` is, or is a cast of.
    Id truthIn(Id id) const {
        const Id inner = at(id).op == Op::Cast ? at(id).args[0] : id;
        return isComparison(at(inner).op) ? inner : noId;
    }

    Id castIdentity(Id a, Type type) {
        const Node inner = at(a);
        if (inner.type == type)
            return a;
        const bool losesNothing = inner.op == Op::Cast && (inner.type == Type::Float64 || truthIn(a) != noId);
        return losesNothing && at(inner.args[0]).type == type ? inner.args[0] : noId;
    }

    Id selectIdentity(Type type, Id condition, Id ifTrue, Id ifFalse) {
        if (isConstant(condition))
            return isConstant(condition, 0) ? ifFalse : ifTrue;
        if (isComparison(at(condition).op) && isConstant(ifTrue, 1) && isConstant(ifFalse, 0))
            return type == Type::Int32 ? condition : add(Op::Cast, type, condition);
        return ifTrue == ifFalse ? ifTrue : noId;
    }

    Id comparisonIdentity(Op op, Id a, Id b) const {
        const bool asksIfTrue = (op == Op::NotEqual || op == Op::Greater) && isConstant(b, 0);
        return asksIfTrue ? truthIn(a) : noId;
    }

    std::optional<double> sampleRate_;
};

} // namespace

Program simplify(const Program& program, std::optional<double> sampleRate) {
    return Simplifier(program, sampleRate).run();
}

} // namespace rabatz::signal
