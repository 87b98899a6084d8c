// layers   = sequence { "," sequence } | sequence { "|" sequence }
// sequence = steps { "." steps }
// step     = slice { ("*" | "/" | ":" | "..") slice | ("!" | "@" | "_" | "?") [number] | "(" arguments ")" }
// slice    = word | "~" | "-" | "[" layers "]" | "<" layers ">" | "{" layers "}" ["%" slice]

#include "pattern/mini/scanner.hpp"
#include "pattern/mini/syntax.hpp"
#include "pattern/mini/words.hpp"
#include "pattern/pattern.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rabatz::pattern::mini {
namespace {

constexpr std::size_t maxTerms = 500'000;

class Parser {
public:
    using Kind = Term::Kind;

    explicit Parser(std::string_view text) : in_(text) {}

    Term parseText() {
        try {
            Term all = parseLayers(in_.peek());
            if (!in_.peek().empty())
                in_.failExpecting("a step");
            return all;
        } catch (const ArithmeticError& error) {
            in_.fail(in_.peek(), error.what());
        }
    }

private:
    Term make(Kind kind, std::string_view token) {
        if (++terms_ > maxTerms)
            in_.fail(token, "the text has more than 500,000 steps and signs");
        Term term;
        term.kind = kind;
        term.token = token;
        return term;
    }

    /// Makes `term` the first part of a new term.
    void wrap(Term& term, Kind kind, std::string_view token) {
        Term outer = make(kind, token);
        addBeside(outer, std::move(term));
        term = std::move(outer);
    }

    static void addBeside(Term& term, Term part) {
        term.height = std::max(term.height, part.height);
        term.parts.push_back(std::move(part));
    }

    /// An argument stays entered while what it applies to plays, so their heights add up.
    void addArgument(Term& term, Term argument) {
        deepen(term, argument.height);
        term.parts.push_back(std::move(argument));
    }

    void deepen(Term& term, int levels) {
        term.height += levels;
        checkDepth(term.height, term.token);
    }

    void checkDepth(int depth, std::string_view token) const {
        if (depth > maxNesting)
            in_.fail(token, fmt::format("brackets and signs are nested more than {} deep", maxNesting));
    }

    void close(std::string_view opening, std::string_view closing) {
        if (in_.peek().empty())
            in_.fail(in_.peek(),
                     fmt::format("the text ends before the '{}' that closes '{}'", closing, opening));
        if (!in_.accept(closing))
            in_.failExpecting(fmt::format("'{}'", closing));
        --open_;
    }

    Term parseLayers(std::string_view opening) {
        Term layers = make(Kind::Stack, opening);
        addBeside(layers, parseSequence());
        const std::string_view separator = in_.peek() == "|" ? "|" : ",";
        if (separator == "|") {
            layers.kind = Kind::Choice;
            layers.seed = seeds_++;
        }
        while (in_.accept(separator))
            addBeside(layers, parseSequence());
        if (in_.peek() == "," || in_.peek() == "|")
            in_.fail(in_.peek(), "',' and '|' cannot be mixed; put one of them in brackets");
        return layers;
    }

    Term parseSequence() {
        Term sequence = parseSteps();
        if (in_.peek() == ".")
            wrap(sequence, Kind::Sequence, in_.peek());
        while (in_.accept("."))
            addBeside(sequence, parseSteps());
        return sequence;
    }

    Term parseSteps() {
        Term steps = make(Kind::Sequence, in_.peek());
        do
            addBeside(steps, parseStep());
        while (atSlice());
        return steps;
    }

    bool atSlice() const {
        const std::string_view next = in_.peek();
        return in_.atWord() || next == "~" || next == "-" || next == "[" || next == "<" || next == "{";
    }

    Term parseSlice(std::string_view expected) {
        if (!atSlice())
            in_.failExpecting(expected);
        if (in_.atWord())
            return make(Kind::Word, in_.take());
        const std::string_view sign = in_.take();
        if (sign == "~" || sign == "-")
            return make(Kind::Rest, sign);

        checkDepth(++open_, sign);
        Term group = parseLayers(sign);
        close(sign, sign == "[" ? "]" : sign == "<" ? ">" : "}");
        deepen(group, 1);
        if (sign == "<") {
            for (Term& layer : group.parts)
                wrap(layer, Kind::Alternation, sign);
        } else if (sign == "{") {
            wrap(group, Kind::Polymeter, sign);
            if (in_.accept("%")) {
                checkDepth(++open_, sign);
                addArgument(group, parseSlice("a number of steps after '%'"));
                --open_;
            }
        }
        return group;
    }

    Term parseStep() {
        Term step = parseSlice("a step");
        Rational weight = 1;
        Rational copies = 1;
        for (;;) {
            const std::string_view sign = in_.peek();
            if (sign == "@" || sign == "_") {
                weight += parseAmount(in_.take(), "a length", 2) - 1;
            } else if (sign == "!") {
                const Rational more = parseAmount(in_.take(), "a number of repeats", 2) - 1;
                if (more.den() != 1)
                    in_.fail(sign, "a number of repeats must be whole");
                weight = copies += more;
                repeat(step, copies, sign);
            } else if (!parseModifier(step)) {
                step.weight = std::max(weight, Rational(0));
                return step;
            }
        }
    }

    /// All the `!` of a step add up to one repeat, in the place of the last.
    void repeat(Term& step, Rational copies, std::string_view sign) {
        Term* earlier = &step;
        while (earlier->kind >= Kind::Fast && earlier->kind != Kind::Repeat)
            earlier = &earlier->parts.front();
        if (earlier->kind == Kind::Repeat) {
            Term repeated = std::move(earlier->parts.front());
            *earlier = std::move(repeated);
        }
        wrap(step, Kind::Repeat, sign);
        deepen(step, 1);
        step.number = std::max(copies, Rational(0));
    }

    bool parseModifier(Term& step) {
        const std::string_view sign = in_.peek();
        if (sign == "*" || sign == "/") {
            wrap(step, sign == "*" ? Kind::Fast : Kind::Slow, in_.take());
            addArgument(step, parseSlice(fmt::format("a speed after '{}'", sign)));
        } else if (sign == ":") {
            wrap(step, Kind::Index, in_.take());
            addArgument(step, parseSlice("a sample's number after ':'"));
        } else if (sign == "..") {
            wrap(step, Kind::Range, in_.take());
            addArgument(step, parseSlice("the end of the range"));
            if (step.parts[0].kind != Kind::Word || step.parts[1].kind != Kind::Word)
                in_.fail(sign, "'..' needs a plain number or note on each side");
        } else if (sign == "?") {
            wrap(step, Kind::Degrade, in_.take());
            step.number = parseAmount(sign, "a probability", {1, 2});
            step.seed = seeds_++;
            if (step.number > 1)
                in_.fail(sign, "a probability must be from 0 to 1");
        } else if (sign == "(") {
            parseEuclid(step);
        } else {
            return false;
        }
        deepen(step, 1);
        return true;
    }

    void parseEuclid(Term& step) {
        wrap(step, Kind::Euclid, in_.take());
        checkDepth(++open_, step.token);
        addArgument(step, parseSteps());
        if (!in_.accept(","))
            in_.failExpecting("',' and the number of steps");
        addArgument(step, parseSteps());
        if (in_.accept(",") && in_.peek() != ")")
            addArgument(step, parseSteps());
        close("(", ")");
    }

    Rational parseAmount(std::string_view sign, std::string_view role, Rational fallback) {
        const std::string_view word = in_.takeNumberAfter(sign);
        try {
            return word.empty() ? fallback : readAmount(word, role);
        } catch (const WordError& error) {
            in_.fail(word, error.what());
        }
    }

    Scanner in_;
    int open_ = 0;
    std::size_t terms_ = 0;
    std::uint64_t seeds_ = 0;
};

} // namespace

Term parse(std::string_view text) {
    return Parser(text).parseText();
}

} // namespace rabatz::pattern::mini
