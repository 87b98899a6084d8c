#include "pattern/mini/lower.hpp"

#include "pattern/mini/syntax.hpp"
#include "pattern/mini/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace rabatz::pattern::mini {
namespace {

/// What the words in some part of the text stand for.
struct Vocabulary {
    /// Throws WordError.
    std::function<NodeId(std::string_view)> read;
    bool takesIndex = false;
};

/// An argument: its distinct numbers, and a pattern of indices into them.
struct Argument {
    NodeId selector = silent;
    std::vector<Rational> numbers;
};

class Lowering {
public:
    using Kind = Term::Kind;

    Lowering(const Tree& tree, Builder& builder) : tree_(tree), builder_(builder) {}

    NodeId lowerText(const Term& text) {
        std::map<std::string, NodeId, std::less<>> atoms;
        const auto read = [&](std::string_view word) {
            const auto known = atoms.find(word);
            if (known != atoms.end())
                return known->second;
            return atoms[std::string(word)] = builder_.atom(readValue(word, tree_.target));
        };
        return lowerTerm(text, {read, tree_.target.kind == MiniTarget::Kind::Sampler});
    }

private:
    Origin originOf(const Term& term) const {
        return Origin::inText(tree_, static_cast<std::size_t>(term.token.data() - tree_.text.data()));
    }

    Builder& at(const Term& term) { return builder_.at(originOf(term)); }

    NodeId lowerTerm(const Term& term, const Vocabulary& words) {
        at(term).spend(1 + term.token.size() / 256);
        try {
            return lowerForm(term, words);
        } catch (const WordError& error) {
            throw Refusal(error.what(), originOf(term));
        } catch (const ArithmeticError& error) {
            throw Refusal(error.what(), originOf(term));
        }
    }

    NodeId lowerForm(const Term& term, const Vocabulary& words) {
        switch (term.kind) {
        case Kind::Word:
            return words.read(term.token);
        case Kind::Rest:
            return silent;
        case Kind::Sequence:
            return lowerSequence(term, words);
        case Kind::Stack:
        case Kind::Choice:
            return layer(term, lowerParts(term, words));
        case Kind::Range:
            return lowerRange(term, words);
        case Kind::Polymeter:
            return lowerPolymeter(term, words);
        case Kind::Index:
            return lowerIndex(term, words);
        default:
            return modify(term, lowerTerm(term.parts.front(), words));
        }
    }

    NodeId modify(const Term& term, NodeId child) {
        switch (term.kind) {
        case Kind::Alternation:
            return speedUp(term, 1, lengthOf(term.parts.front()), child);
        case Kind::Repeat:
            return at(term).euclid(term.number.num(), term.number.num(), 0, child);
        case Kind::Degrade:
            return at(term).degrade(term.number.toDouble(), term.seed, child);
        case Kind::Euclid:
            return lowerEuclid(term, child);
        default:
            return select(term, amounts(term.parts[1], "a speed"), [&](Rational factor) {
                return term.kind == Kind::Fast ? speedUp(term, factor, 1, child)
                                               : speedUp(term, 1, factor, child);
            });
        }
    }

    /// By `above` / `below`. A 0 on either side gives silence, as it does in Tidal.
    NodeId speedUp(const Term& term, Rational above, Rational below, NodeId child) {
        return above == 0 || below == 0 ? silent : at(term).fast(above / below, child);
    }

    static Rational lengthOf(const Term& sequence) {
        Rational length;
        for (const Term& step : sequence.parts)
            length += step.weight;
        return length;
    }

    std::vector<NodeId> lowerParts(const Term& term, const Vocabulary& words) {
        std::vector<NodeId> nodes;
        nodes.reserve(term.parts.size());
        for (const Term& part : term.parts)
            nodes.push_back(lowerTerm(part, words));
        return nodes;
    }

    NodeId layer(const Term& term, std::vector<NodeId> layers) {
        return term.kind == Kind::Stack ? at(term).stack(std::move(layers))
                                        : at(term).choice(std::move(layers), term.seed);
    }

    NodeId lowerSequence(const Term& term, const Vocabulary& words) {
        std::vector<Builder::Step> steps;
        for (const Term& part : term.parts) {
            const NodeId child = lowerTerm(part, words);
            if (part.weight > 0)
                steps.push_back({child, part.weight});
        }
        return at(term).sequence(steps);
    }

    NodeId lowerRange(const Term& term, const Vocabulary& words) {
        // The ends must suit this place by themselves, and a fault in one is reported there.
        lowerParts(term, words);
        const auto first = readPitch(term.parts[0].token);
        const auto last = readPitch(term.parts[1].token);
        if (!first || !last)
            throw WordError("'..' needs a plain number or note on each side");
        const double distance = std::floor(std::abs(*last - *first));
        if (distance >= static_cast<double>(maxEvents))
            throw WordError("the range has more than 100,000 steps");
        const int count = static_cast<int>(distance) + 1;
        at(term).spend(static_cast<std::size_t>(count) * 4);
        std::vector<Builder::Step> steps;
        steps.reserve(static_cast<std::size_t>(count));
        for (int i = 0; i < count; ++i)
            steps.push_back({words.read(fmt::format("{}", *first + (*first < *last ? i : -i)))});
        return builder_.sequence(steps);
    }

    NodeId lowerPolymeter(const Term& term, const Vocabulary& words) {
        const Term& group = term.parts.front();
        const Argument steps = term.parts.size() > 1 ? amounts(term.parts[1], "a number of steps")
                                                     : constant(lengthOf(group.parts.front()));
        std::vector<NodeId> layers = lowerParts(group, words);
        for (std::size_t i = 0; i < layers.size(); ++i) {
            const Rational length = lengthOf(group.parts[i]);
            layers[i] =
                select(term, steps, [&](Rational count) { return speedUp(term, count, length, layers[i]); });
        }
        return layer(group, std::move(layers));
    }

    NodeId lowerIndex(const Term& term, const Vocabulary& words) {
        if (!words.takesIndex)
            throw WordError("':' can only follow a sample's name, once, and needs the sampler target");
        const auto readIndex = [](std::string_view word) {
            const std::int64_t index = readWhole(word, "a sample's number");
            if (index < 0)
                throw WordError("a sample's number cannot be negative");
            return index;
        };
        const auto withIndex = [&](Rational index) {
            const auto read = [&](std::string_view name) {
                return words.read(fmt::format("{}:{}", name, index.num()));
            };
            return lowerTerm(term.parts[0], {read});
        };
        return select(term, argument(term.parts[1], readIndex), withIndex);
    }

    NodeId lowerEuclid(const Term& term, NodeId child) {
        const Argument pulses = wholes(term.parts[1], "a number of pulses");
        const Argument steps = argument(term.parts[2], [](std::string_view word) {
            const std::int64_t count = readWhole(word, "a number of steps");
            if (count < 1)
                throw WordError("a Euclidean rhythm needs at least one step");
            return count;
        });
        const Argument rotation = term.parts.size() > 3 ? wholes(term.parts[3], "a rotation") : constant(0);
        // Patterned counts may never meet in a pair that does not fit, so there the pulses are only clamped.
        const bool isPlain = pulses.numbers.size() == 1 && steps.numbers.size() == 1;
        if (isPlain && std::abs(pulses.numbers[0].num()) > steps.numbers[0].num())
            throw Refusal("a Euclidean rhythm cannot have more pulses than steps", originOf(term.parts[1]));
        return select(term, pulses, [&](Rational k) {
            return select(term, steps, [&](Rational n) {
                return select(term, rotation, [&](Rational r) {
                    return at(term).sample(std::clamp(k, -n, n).num(), n.num(), r.num(), child);
                });
            });
        });
    }

    Argument argument(const Term& term, const std::function<Rational(std::string_view)>& readNumber) {
        Argument result;
        std::map<Rational, NodeId> markers;
        const auto read = [&](std::string_view word) {
            const auto [entry, isNew] = markers.try_emplace(readNumber(word));
            if (isNew) {
                entry->second = builder_.marker(result.numbers.size());
                result.numbers.push_back(entry->first);
            }
            return entry->second;
        };
        result.selector = lowerTerm(term, {read});
        return result;
    }

    Argument amounts(const Term& term, std::string_view role) {
        return argument(term, [role](std::string_view word) { return readAmount(word, role); });
    }

    Argument wholes(const Term& term, std::string_view role) {
        return argument(term, [role](std::string_view word) { return readWhole(word, role); });
    }

    Argument constant(Rational number) { return {builder_.marker(0), {number}}; }

    /// Builds one option for each number that the argument can take.
    NodeId select(const Term& term, const Argument& chooser,
                  const std::function<NodeId(Rational)>& optionFor) {
        at(term).spend(2 * chooser.numbers.size());
        std::vector<NodeId> options;
        options.reserve(chooser.numbers.size());
        for (const Rational number : chooser.numbers)
            options.push_back(optionFor(number));
        return at(term).select(chooser.selector, std::move(options));
    }

    const Tree& tree_;
    Builder& builder_;
};

} // namespace

NodeId lower(const Tree& tree, Builder& builder) {
    try {
        return Lowering(tree, builder).lowerText(parse(tree.text));
    } catch (const TextError& error) {
        throw Refusal(error.what(), Origin::inText(tree, error.offset()));
    }
}

} // namespace rabatz::pattern::mini
