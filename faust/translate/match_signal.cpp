#include "faust/translate/match_signal.hpp"

#include "faust/translate/functions.hpp"

#include <faust/dsp/libfaust-signal.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace rabatz::faust {
namespace {

using Kind = Term::Kind;
using signal::Op;
using signal::Type;

MatchedSignal unknownSignal(std::string why, tvec operands = {}) {
    return {{.kind = Kind::Unknown, .text = std::move(why)}, std::move(operands)};
}

MatchedSignal primitiveSignal(Op op, tvec operands, Type least = Type::Int32) {
    return {{.kind = Kind::Primitive, .op = op, .type = least}, std::move(operands)};
}

std::optional<Term> matchNumber(Signal tree) {
    int whole = 0;
    double real = 0;
    if (isSigInt(tree, &whole))
        return Term{.type = Type::Int32, .number = static_cast<double>(whole)};
    if (isSigReal(tree, &real))
        return Term{.type = Type::Float32, .number = real};
    return std::nullopt;
}

Term requireNumber(Signal tree) {
    if (auto number = matchNumber(tree))
        return *number;
    throw Untranslatable("a widget, table or waveform is not given by plain numbers");
}

/// libfaust's own back end keeps six digits of these, and both back ends must give the same controls.
float widgetSetting(Signal tree) {
    constexpr double largest = std::numeric_limits<float>::max();
    const double rounded = std::strtod(fmt::format("{:.6g}", requireNumber(tree).number).c_str(), nullptr);
    return std::isnan(rounded) ? 0 : static_cast<float>(std::clamp(rounded, -largest, largest));
}

std::optional<Widget> matchWidget(Signal tree, const TreeBranches& branches) {
    Widget widget;
    Signal path = nullptr, initial = nullptr, min = nullptr, max = nullptr, step = nullptr;
    if (isSigHSlider(tree, path, initial, min, max, step) ||
        isSigVSlider(tree, path, initial, min, max, step) ||
        isSigNumEntry(tree, path, initial, min, max, step)) {
        widget.initial = widgetSetting(initial);
        widget.min = widgetSetting(min);
        widget.max = widgetSetting(max);
    } else if (!isSigButton(tree, path) && !isSigCheckbox(tree, path)) {
        return std::nullopt;
    }
    // The label comes first, then the groups from the inside out, each a pair of a layout and a label.
    const tvec parts = branches.members(path);
    widget.label = tree2str(parts.at(0));
    for (std::size_t i = parts.size() - 1; i > 0; --i)
        widget.groups.emplace_back(tree2str(branches.of(parts[i]).at(1)));
    return widget;
}

MatchedSignal matchOperator(int code, Signal left, Signal right) {
    // In the order of SOperator.
    constexpr Op ops[] = {Op::Add,     Op::Sub,       Op::Mul,          Op::Div,
                          Op::Mod,     Op::ShiftLeft, Op::ShiftRight,   Op::ShiftRightUnsigned,
                          Op::Greater, Op::Less,      Op::GreaterEqual, Op::LessEqual,
                          Op::Equal,   Op::NotEqual,  Op::And,          Op::Or,
                          Op::Xor};
    static_assert(std::size(ops) == kXOR + 1);
    if (code < 0 || code > kXOR)
        return unknownSignal("it uses an operator that is unknown here", {left, right});
    return primitiveSignal(ops[code], {left, right}, code == kDiv ? Type::Float32 : Type::Int32);
}

MatchedSignal matchCall(const std::string& name, tvec operands, bool isForeign) {
    const Type declared = foreignResultType(name);
    const auto op = primitiveNamed(name, static_cast<int>(operands.size()));
    if (!op)
        return {{.kind = Kind::Foreign, .type = declared, .text = name}, std::move(operands)};
    const bool followsOperands =
        !isForeign && (op == Op::Abs || op == Op::Min || op == Op::Max || op == Op::Pow);
    return primitiveSignal(*op, std::move(operands), followsOperands ? Type::Int32 : declared);
}

MatchedSignal matchOutsideValue(const std::string& name) {
    if (name == "fSamplingFreq" || name == "fSampleRate")
        return {{.kind = Kind::SampleRate}};
    return unknownSignal(name == "count" ? "it reads the block size" : "it reads the C variable " + name);
}

MatchedSignal matchWaveform(const tvec& numbers) {
    Term waveform{.kind = Kind::Waveform};
    for (Signal tree : numbers) {
        const Term number = requireNumber(tree);
        waveform.numbers.push_back(number.number);
        waveform.type = std::max(waveform.type, number.type);
    }
    return {waveform};
}

} // namespace

MatchedSignal matchSignal(CTree* tree, const TreeBranches& branches, std::vector<Widget>& widgets) {
    int code = 0;
    Signal a = nullptr, b = nullptr, c = nullptr, d = nullptr;
    if (auto number = matchNumber(tree))
        return {*number};
    if (isSigBinOp(tree, &code, a, b))
        return matchOperator(code, a, b);
    if (getUserData(tree) != nullptr)
        return matchCall(xtendedName(tree), branches.of(tree), false);
    if (isSigFFun(tree, a, b))
        return matchCall(ffname(a), branches.members(b), true);
    if (isSigIntCast(tree, a))
        return primitiveSignal(Op::Cast, {a}, Type::Int32);
    if (isSigFloatCast(tree, a))
        return primitiveSignal(Op::Cast, {a}, Type::Float32);
    if (isSigSelect2(tree, a, b, c))
        return primitiveSignal(Op::Select, {a, c, b});
    if (isSigInput(tree, &code))
        return {{.kind = Kind::Input, .type = Type::Float32, .index = code}};
    if (isSigDelay(tree, a, b))
        return {{.kind = Kind::Delay}, {a, b}};
    if (isSigDelay1(tree, a))
        return {{.kind = Kind::Delay}, {a, sigInt(1)}};
    if (isSigPrefix(tree, a, b))
        return {{.kind = Kind::Prefix}, {a, b}};
    if (isSigWaveform(tree))
        return matchWaveform(branches.of(tree));
    if (isSigTable(tree, a, b, c)) {
        Signal filling = isSigGen(c, d) ? d : c;
        return {{.kind = Kind::Table, .index = static_cast<int>(requireNumber(b).number)}, {filling}};
    }
    if (isSigWRTbl(tree, a, b, c, d))
        return {{.kind = Kind::WrittenTable}, {b, c, d}};
    if (isSigRDTbl(tree, a, b))
        return {{.kind = Kind::TableRead}, {a, b}};
    if (isSigAttach(tree, a, b))
        return {{.kind = Kind::Attach}, {a, b}};
    if (isSigHBargraph(tree, a, b, c, d) || isSigVBargraph(tree, a, b, c, d))
        return {{.kind = Kind::Attach}, {d}};
    if (isSigControl(tree, a, b))
        return {{.kind = Kind::Guard}, {b, a}};
    if (isSigFConst(tree, a, b, c) || isSigFVar(tree, a, b, c))
        return matchOutsideValue(tree2str(b));
    if (auto widget = matchWidget(tree, branches)) {
        widgets.push_back(std::move(*widget));
        return {{.kind = Kind::Widget, .type = Type::Float32, .index = static_cast<int>(widgets.size() - 1)}};
    }
    if (isSigSoundfileBuffer(tree, a, b, c, d) || isSigSoundfileLength(tree, a, b) ||
        isSigSoundfileRate(tree, a, b))
        return unknownSignal("it reads a soundfile");
    return unknownSignal("it uses a kind of signal that is unknown here");
}

} // namespace rabatz::faust
