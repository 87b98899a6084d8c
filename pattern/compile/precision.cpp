#include "pattern/compile/passes.hpp"
#include "pattern/integers.hpp"

#include <cmath>

namespace rabatz::pattern {
namespace {

/// Over three weeks at the first tempo.
constexpr double cyclesToLast = 1 << 20;
constexpr double largestTerm = 0x1p63;

/// How a node's time relates to the root's, along one path.
struct Scale {
    /// The length of the node's cycle, in the root's cycles.
    Rational cycle = 1;
    /// Unless swung, each boundary above the node is a multiple of 1 / grain.
    std::int64_t grain = 1;
    /// What swing multiplies denominators by.
    double swing = 1;
    /// How far the node's own time gets from 0.
    double reach = cyclesToLast;

    /// Adds boundaries at the multiples of `length`, in the node's cycles.
    void divideAt(Rational length) {
        const Rational inRoot = cycle * length;
        grain = narrow(lcmWide(grain, inRoot.den()));
    }

    void check() const {
        if ((cyclesToLast + cycle.toDouble()) * static_cast<double>(grain) * swing >= largestTerm ||
            reach >= largestTerm)
            throwOverflow();
    }
};

class PrecisionChecker {
public:
    explicit PrecisionChecker(const Draft& draft)
        : draft_(draft), visitsLeft_(2 * draft.arena.nodes.size() + 200'000) {}

    /// `blamed` is the last node above that changed the scale.
    void check(NodeId id, Scale scale, NodeId blamed) {
        // Past this, the paths through patterned arguments are left to the queries' own checks.
        if (id == silent || visitsLeft_ == 0)
            return;
        --visitsLeft_;
        try {
            const Node& form = draft_.arena.nodes[id];
            if (const auto* move = std::get_if<node::Move>(&form)) {
                blamed = id;
                check(move->child, moved(*move, scale), id);
                return;
            }
            scale.divideAt(1);
            scale.check();
            checkBelow(id, scale, blamed);
        } catch (const ArithmeticError&) {
            throw Refusal(
                "the pattern's times are too finely divided or too far apart to stay exact in 64 bits",
                draft_.origins[blamed]);
        }
    }

private:
    static Scale moved(const node::Move& move, Scale scale) {
        const Rational speed(move.scale, move.den);
        const Rational offset(move.shift, move.scale);
        scale.divideAt(offset);
        scale.cycle /= speed;
        scale.reach = (scale.reach + std::abs(offset.toDouble())) * speed.toDouble();
        return scale;
    }

    void checkBelow(NodeId id, Scale scale, NodeId& blamed) {
        const Node& form = draft_.arena.nodes[id];
        const auto divide = [&](std::int64_t parts) {
            blamed = id;
            scale.divideAt({1, parts});
            scale.check();
        };
        if (const auto* sequence = std::get_if<node::Sequence>(&form)) {
            divide(sequence->total);
            for (const auto& share : sequence->shares)
                if (!std::holds_alternative<node::Atom>(draft_.arena.nodes[share.child])) {
                    Scale inside = scale;
                    inside.cycle *= Rational(share.end - share.begin, sequence->total);
                    check(share.child, inside, id);
                }
            return;
        }
        if (const auto* euclid = std::get_if<node::Euclid>(&form)) {
            divide(euclid->rhythm.steps());
            scale.cycle /= euclid->rhythm.steps();
        } else if (const auto* swing = std::get_if<node::Swing>(&form)) {
            scale.swing *= static_cast<double>(swing->amount.den());
            divide(2 * swing->pairs);
        } else if (const auto* choice = std::get_if<node::Switch>(&form)) {
            check(choice->selector, scale, blamed);
        } else if (const auto* sample = std::get_if<node::Sample>(&form)) {
            check(sample->pulses, scale, blamed);
        }
        forEachSource(form, [&](NodeId child) { check(child, scale, blamed); });
    }

    const Draft& draft_;
    std::size_t visitsLeft_;
};

} // namespace

void checkPrecision(const Draft& draft) {
    PrecisionChecker(draft).check(draft.arena.root, {}, draft.arena.root);
}

} // namespace rabatz::pattern
