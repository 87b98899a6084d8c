#include "signal/ir/rates.hpp"
#include "signal/passes/flow.hpp"
#include "signal/passes/lowering.hpp"
#include "signal/passes/rewriter.hpp"

#include <cmath>
#include <optional>

namespace rabatz::signal {
namespace {

class Regrouper : public Rewriter {
public:
    explicit Regrouper(const Program& program)
        : Rewriter(program), rates_(ratesOf(program)), exact_(exactNodes(program)), uses_(countUses(program)),
          divisions_(program.nodes.size()), feedback_(program), products_(program.nodes.size()),
          sums_(program.nodes.size()) {
        for (Id id = 0; id < std::ssize(program.nodes); ++id)
            if (program.nodes[id].op == Op::Div && !exact_[id])
                ++divisions_[program.nodes[id].args[1]];
    }

private:
    /// These describe a node of the source by nodes of the result.
    struct Product {
        Id fast;
        Id slow;
    };
    struct Term {
        Id id;
        bool negated;
    };
    struct Sum {
        Term late;
        Term rest;
        int lateness;
        bool restIsSlow;
    };

    bool isSlow(Id sourceId) const { return rates_[sourceId] != Rate::Frame; }

    Id rewrite(Id id, const Node& node) override {
        if (node.type == Type::Int32 && node.op == Op::Mul)
            return wholeProduct(node);
        if (node.type == Type::Int32 || exact_[id] || isSlow(id))
            return copy(node);
        const Id a = source().nodes[id].args[0];
        const Id b = source().nodes[id].args[1];
        switch (node.op) {
        case Op::Mul:
            if (isSlow(a) || isSlow(b))
                return isSlow(b) ? scale(id, a, node.args[1]) : scale(id, b, node.args[0]);
            return add(node);
        case Op::Div:
            if (isSlow(b) && isModerate(node.args[1]))
                return scale(id, a, reciprocal(node.args[1]));
            if (!isSlow(b) && divisions_[b] > 1)
                return add(Op::Mul, node.type, node.args[0], reciprocal(node.args[1]));
            return add(node);
        case Op::Add:
        case Op::Sub:
            return sum(id, node);
        case Op::Pow:
            return power(node);
        default:
            return copy(node);
        }
    }

    /// A product with a comparison is a mask, which is quicker than multiplying.
    Id wholeProduct(const Node& node) {
        for (int i = 0; i < 2; ++i)
            if (isComparison(at(node.args[i]).op))
                return add(Op::And, node.type, node.args[1 - i], add(Op::Neg, node.type, node.args[i]));
        return add(node);
    }

    /// A very large or small constant may be there to overflow or to flush, so it keeps its place.
    bool isModerate(Id id) const {
        return !isConstant(id) || (std::abs(at(id).number) > 1e-9 && std::abs(at(id).number) < 1e9);
    }

    Id reciprocal(Id id) { return add(Op::Div, at(id).type, addConstant(1, at(id).type), id); }

    Id scale(Id id, Id sourceFast, Id factor) {
        const Type type = at(factor).type;
        Product product{renumbered(sourceFast), factor};
        if (isModerate(factor)) {
            if (const auto& inner = products_[sourceFast];
                inner && uses_[sourceFast] == 1 && mayJoin(inner->slow))
                product = {inner->fast, add(Op::Mul, type, inner->slow, factor)};
            products_[id] = product;
        }
        return add(Op::Mul, type, product.fast, product.slow);
    }

    /// Keeps gathered factors few, as a long product of them could leave a float's range.
    bool mayJoin(Id factor) const {
        int count = 1;
        for (; at(factor).op == Op::Mul && count < 4; ++count)
            factor = at(factor).args[0];
        return count < 4;
    }

    Term join(Term a, Term b) {
        const Type type = at(a.id).type;
        if (a.negated == b.negated)
            return {add(Op::Add, type, a.id, b.id), a.negated};
        return {a.negated ? add(Op::Sub, type, b.id, a.id) : add(Op::Sub, type, a.id, b.id), false};
    }

    /// (late + x) + y becomes late + (x + y), which takes one addition out of the feedback loop.
    Id sum(Id id, const Node& node) {
        const auto& args = source().nodes[id].args;
        const int side = feedback_.lateness(id, args[1]) > feedback_.lateness(id, args[0]) ? 1 : 0;
        const Id late = args[side];
        const Id other = args[1 - side];
        if (feedback_.lateness(id, late) == Feedback::notInLoop)
            return add(node);
        const auto term = [&](int i) { return Term{node.args[i], i == 1 && node.op == Op::Sub}; };
        Sum parts{term(side), term(1 - side), feedback_.lateness(id, late), isSlow(other)};
        // Two slow terms stay apart: adding and removing a constant is a way to round, or to flush.
        if (const auto& inner = sums_[late]; inner && uses_[late] == 1 &&
                                             inner->lateness > feedback_.lateness(id, other) &&
                                             !inner->restIsSlow && !isSlow(other)) {
            const bool flip = parts.late.negated;
            parts = {{inner->late.id, inner->late.negated != flip},
                     join({inner->rest.id, inner->rest.negated != flip}, parts.rest),
                     inner->lateness,
                     false};
        }
        sums_[id] = parts;
        const Term total = join(parts.late, parts.rest);
        return total.negated ? add(Op::Neg, node.type, total.id) : total.id;
    }

    Id power(const Node& node) {
        const double exponent = at(node.args[1]).number;
        if (!isConstant(node.args[1]) || exponent != std::trunc(exponent) || exponent < -1 || exponent > 8)
            return add(node);
        if (exponent < 0)
            return reciprocal(node.args[0]);
        Id product = addConstant(1, node.type);
        Id square = node.args[0];
        for (int bits = static_cast<int>(exponent); bits != 0; bits >>= 1) {
            if (bits & 1)
                product = add(Op::Mul, node.type, product, square);
            square = add(Op::Mul, node.type, square, square);
        }
        return product;
    }

    std::vector<Rate> rates_;
    std::vector<bool> exact_;
    std::vector<int> uses_;
    std::vector<int> divisions_;
    Feedback feedback_;
    std::vector<std::optional<Product>> products_;
    std::vector<std::optional<Sum>> sums_;
};

} // namespace

Program regroup(const Program& program) {
    return Regrouper(program).run();
}

} // namespace rabatz::signal
