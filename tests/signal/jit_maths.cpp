#include "signal/ir/interpreter.hpp"
#include "tests/signal/jit_rig.hpp"
#include "tests/support/catch.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <optional>

namespace rabatz::test::jit {
namespace {

using signal::Op;
using signal::Type;
using OperandPairs = std::vector<std::array<float, 2>>;

/// The limits that docs/signal-compiler.md states, in units of the last place.
double allowedUlps(Op op) {
    // clang-format off
    switch (op) {
    case Op::Pow: case Op::Log10: case Op::Hypot: return 0.51;
    case Op::Exp: case Op::Exp2: case Op::Log: case Op::Log2: case Op::Log1p: case Op::Expm1: return 2;
    case Op::Sin: case Op::Cos: return 2.5;
    default: return op >= Op::Sin && op <= Op::Atan2 ? 4 : 0.5;
    }
    // clang-format on
}

OperandPairs awkwardPairs() {
    constexpr float infinity = std::numeric_limits<float>::infinity();
    std::vector<float> numbers{std::nanf("")};
    for (const float size :
         {0.0F,  1e-30F, 1e-8F, 0.49999997F, 0.5F,   1.0F,    1.5F,       2.0F,    2.5F,  3.0F,  31.0F,
          32.0F, 88.5F,  89.0F, 127.0F,      200.0F, 1000.0F, 8388609.0F, 0x1p31F, 1e20F, 3e38F, infinity})
        numbers.insert(numbers.end(), {size, -size});
    OperandPairs pairs;
    for (const float a : numbers)
        for (const float b : numbers)
            pairs.push_back({a, b});
    return pairs;
}

OperandPairs randomPairs(int count) {
    std::mt19937 random(1);
    const auto any = [&] {
        const float unit = float(std::int32_t(random())) / 0x1p31F;
        const float wild = std::bit_cast<float>(std::uint32_t(random()));
        const float choices[] = {unit,        unit * 4,      unit * 90,
                                 unit * 1e5F, 1 + unit / 64, std::isnormal(wild) ? wild : 0};
        return choices[random() % 6];
    };
    OperandPairs pairs(count);
    for (auto& pair : pairs)
        pair = {any(), any()};
    return pairs;
}

/// results[output][pair], where the program's two controls take each pair in turn.
Samples applyToPairs(const signal::Program& program, const signal::CompileOptions& options,
                     const OperandPairs& pairs) {
    const auto type = build(program, options);
    const auto group = type->createGroup();
    Samples results(program.outputs.size(), std::vector<float>(pairs.size() + options.lanes));
    for (std::size_t first = 0; first < pairs.size(); first += options.lanes) {
        for (int lane = 0; lane < options.lanes && first + lane < pairs.size(); ++lane)
            for (int control = 0; control < 2; ++control)
                group->setControl(lane, control, pairs[first + lane][control]);
        std::vector<float*> outputs;
        outputs.reserve(results.size());
        for (auto& result : results)
            outputs.push_back(result.data() + first);
        group->run({nullptr, outputs.data(), 1, int(outputs.size()), 0});
    }
    return results;
}

double ulpsBetween(float actual, double exact) {
    const auto nearest = static_cast<float>(exact);
    if (actual == nearest || (std::isnan(actual) && std::isnan(exact)))
        return 0;
    if (!std::isfinite(actual) || !std::isfinite(nearest))
        return 1e9;
    // The engine flushes denormals.
    if (std::abs(exact) < 0x1p-125 && std::abs(actual) < 0x1p-125)
        return 0;
    return std::abs(actual - exact) / std::ldexp(1.0, std::ilogb(nearest) - 23);
}

void checkAccuracy(int randomCount) {
    signal::Builder b;
    const signal::Value x = b.control({"x", 0, 0, 0, ""});
    const signal::Value y = b.control({"y", 0, 0, 0, ""});
    struct Case {
        Op op;
        std::optional<float> fixedX, fixedY;
    };
    std::vector<Case> cases{{Op::Mod, {}, {}}, {Op::Mod, {}, 1}, {Op::Pow, 10, {}}, {Op::Pow, 0.5, {}}};
    for (int op = int(Op::Floor); op <= int(Op::CopySign); ++op)
        cases.push_back({Op(op), {}, {}});
    for (const auto& [op, fixedX, fixedY] : cases)
        b.output(arityOf(op) == 1
                     ? b.apply(op, x)
                     : b.apply(op, fixedX ? b.constant(*fixedX) : x, fixedY ? b.constant(*fixedY) : y));
    const signal::Program program = b.finish();
    OperandPairs pairs = randomPairs(randomCount);
    for (const auto& pair : awkwardPairs())
        pairs.push_back(pair);

    for (signal::CompileOptions options : everyTarget()) {
        options.passes = false;
        const Samples results = applyToPairs(program, options, pairs);
        for (std::size_t i = 0; i < cases.size(); ++i) {
            const Case& tried = cases[i];
            double worst = 0;
            std::size_t where = 0;
            for (std::size_t n = 0; n < pairs.size(); ++n) {
                const double exact =
                    signal::evaluate({.op = tried.op, .type = Type::Float64},
                                     tried.fixedX.value_or(pairs[n][0]), tried.fixedY.value_or(pairs[n][1]));
                if (const double ulps = ulpsBetween(results[i][n], exact); ulps > worst) {
                    worst = ulps;
                    where = n;
                }
            }
            INFO(describe(options) << ": " << nameOf(tried.op) << " of " << pairs[where][0] << ", "
                                   << pairs[where][1] << " gives " << results[i][where]);
            CHECK(worst <= allowedUlps(tried.op));
        }
    }
}

} // namespace

TEST_CASE("Maths functions keep their stated accuracy and their special cases", "[jit]") {
    checkAccuracy(4000);
}

TEST_CASE("Maths functions keep their accuracy on many more numbers", "[.][thorough]") {
    checkAccuracy(500'000);
}

TEST_CASE("Arithmetic of each type is defined for awkward operands", "[jit]") {
    const Type type = GENERATE(Type::Int32, Type::Float32, Type::Float64);
    signal::Builder b;
    const signal::Value x = b.cast(b.control({"x", 0, 0, 0, ""}), type);
    const signal::Value y = b.cast(b.control({"y", 0, 0, 0, ""}), type);
    for (int op = int(Op::Neg); op <= int(Op::Sqrt); ++op)
        b.output(arityOf(Op(op)) == 1 ? b.apply(Op(op), x) : b.apply(Op(op), x, y));
    for (const int divisor : {0, -1, 7}) {
        b.output(x / divisor);
        b.output(b.apply(Op::Mod, x, divisor));
    }
    const signal::Program program = b.finish();
    const OperandPairs pairs = awkwardPairs();
    Samples expected(program.outputs.size());
    signal::Interpreter interpreter(program, 48000);
    for (const auto& [first, second] : pairs) {
        interpreter.setControl(0, first);
        interpreter.setControl(1, second);
        const std::vector<double>& outputs = interpreter.step();
        for (std::size_t i = 0; i < outputs.size(); ++i)
            expected[i].push_back(static_cast<float>(outputs[i]));
    }
    for (const signal::CompileOptions& options : everyTarget()) {
        INFO(describe(options) << ", type " << int(type));
        Samples results = applyToPairs(program, options, pairs);
        for (auto& result : results)
            result.resize(pairs.size());
        CHECK_THAT(difference(results, expected), rabatz::test::isBlank());
    }
}

} // namespace rabatz::test::jit
