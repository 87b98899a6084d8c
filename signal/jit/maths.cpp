#include "signal/jit/maths.hpp"

#include "signal/jit/arithmetic.hpp"

#include <cmath>
#include <limits>
#include <numbers>
#include <optional>

// Each function moves its argument into a small range and evaluates a polynomial there. The float
// coefficients are minimax fits of the relative error; those for doubles are Taylor's.
namespace rabatz::signal {
namespace {

namespace maths {

using std::numbers::ln2;
using std::numbers::log2e;
using std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double notANumber = std::numeric_limits<double>::quiet_NaN();
constexpr double smallestFloat = std::numeric_limits<float>::min();
/// ln 2 with so few bits that its product with an exponent is exact.
constexpr double ln2High = 0x1.62e4p-1;

/// Coefficients start with the constant term.
Vec polynomial(Vec x, const std::vector<double>& coefficients) {
    Vec sum = x.like(coefficients.back());
    for (auto next = coefficients.rbegin() + 1; next != coefficients.rend(); ++next)
        sum = mulAdd(sum, x, *next);
    return sum;
}

std::optional<double> constantOf(Vec value) {
    LLVMValueRef first = LLVMIsConstant(value.ref) ? value.code->lane(value, 0).ref : nullptr;
    if (first == nullptr || LLVMIsAConstantFP(first) == nullptr)
        return std::nullopt;
    LLVMBool lossy = 0;
    return LLVMConstRealGetDouble(first, &lossy);
}

/// Keeps NaN.
Vec clamped(Vec x, double low, double high) {
    return lesser(high, greater(low, x));
}

/// `usual`, but for the lanes in `unusual`, which the C library computes.
Vec orLibrary(Vec usual, Vec unusual, Op op, Vec a, Vec b = {}) {
    return usual.code->branch(
        unusual, [&] { return choose(unusual, callLibrary(op, a, b), usual); }, [&] { return usual; }, true);
}

struct Nearest {
    Vec whole;
    /// The low bits are the same whole number as an integer.
    Vec bits;
};

Nearest nearestWhole(Vec x, double scale) {
    const double shifter = x.is(Type::Float32) ? 0x1.8p23 : 0x1.8p52;
    const Vec shifted = scale == 1 ? x + shifter : mulAdd(x, scale, shifter);
    return {shifted - shifter, bitsOf(shifted)};
}

Vec trigonometric(Op op, Vec x) {
    const Nearest quarters = nearestWhole(x, 2 / pi);
    // Without FMA, pi / 2 comes in parts short enough for exact products.
    const bool fused = x.code->hasFma();
    Vec r = x;
    for (const double part : fused ? std::vector{0x1.921fb6p+0, -0x1.777a5cp-25, -0x1.ee59dap-50}
                                   : std::vector{0x1.922p+0, -0x1.2aep-18, -0x1.deap-31, 0x1.184698p-44})
        r = mulAdd(quarters.whole, -part, r);
    const Vec square = r * r;
    const Vec quarter = op == Op::Cos ? quarters.bits + 1 : quarters.bits;
    const Vec isOdd = isUnequal(quarter & 1, 0);
    Vec result;
    if (op == Op::Tan) {
        const Vec tangent = mulAdd(r * square,
                                   polynomial(square, {0.333331048, 0.133401603, 0.0532979555, 0.0248358827,
                                                       0.00246811961, 0.00977127533}),
                                   r);
        // The divisor is 1 in the other lanes, so that no branch or slow division comes of them.
        result = choose(isOdd, -1, tangent) / choose(isOdd, tangent, 1);
    } else {
        const Vec sine =
            mulAdd(r * square, polynomial(square, {-0.166666538, 0.00833209511, -0.0001950554}), r);
        const Vec cosine = polynomial(square, {1, -0.5, 0.0416666418, -0.00138871302, 2.44120802e-05});
        result = fromBits(bitsOf(choose(isOdd, cosine, sine)) ^ ((quarter << 30) & -0x1p31));
    }
    return orLibrary(result, magnitude(x) > (fused ? 100'000 : 6000), op, x);
}

/// 2 to the power of the low bits of `bits`, which must lie within a float's exponents.
Vec powerOfTwo(Vec bits) {
    return fromBits((bits << 23) + (127 << 23));
}

/// In two steps, so that overflow and underflow happen as they should.
Vec timesPowerOfTwo(Vec x, Vec bits) {
    const Vec half = bits >> 1;
    return x * powerOfTwo(half) * powerOfTwo(bits - half);
}

/// e^r - 1, where r is what is left of x after `doublings`.
Vec growthAfter(Vec x, const Nearest& doublings) {
    const Vec r = mulAdd(doublings.whole, ln2High - ln2, mulAdd(doublings.whole, -ln2High, x));
    const Vec square = r * r;
    const Vec high = polynomial(r, {0.0416674353, 0.00836625881});
    const Vec low = polynomial(r, {0.49999997, 0.166665465});
    return mulAdd(square, mulAdd(square, mulAdd(square, 0.00138706458, high), low), r);
}

Vec exponential(Vec x) {
    x = clamped(x, -110, 90);
    const Nearest doublings = nearestWhole(x, log2e);
    return timesPowerOfTwo(growthAfter(x, doublings) + 1, doublings.bits);
}

Vec binaryExponential(Vec x) {
    x = clamped(x, -160, 130);
    const Nearest doublings = nearestWhole(x, 1);
    return timesPowerOfTwo(polynomial(x - doublings.whole, {1, 0.693147182, 0.240226477, 0.0555035993,
                                                            0.00961850584, 0.00133908063, 0.000153264613}),
                           doublings.bits);
}

/// e^x - 1, for x from -80 to 88.
Vec moderateExpm1(Vec x) {
    const Nearest doublings = nearestWhole(x, log2e);
    const Vec scale = powerOfTwo(doublings.bits);
    return mulAdd(scale, growthAfter(x, doublings), scale - 1);
}

Vec hyperbolic(Op op, Vec x) {
    const Vec size = magnitude(x);
    if (op == Op::Tanh) {
        const Vec growth = moderateExpm1(lesser(20, size + size));
        return withSign(growth / (growth + 2), x);
    }
    const Vec growth = moderateExpm1(size);
    const Vec ratio = growth / (growth + 1);
    const Vec result = op == Op::Sinh ? withSign((growth + ratio) * 0.5, x) : mulAdd(growth * 0.5, ratio, 1);
    return orLibrary(result, size > 88, op, x);
}

/// A positive float as mantissa * 2^exponent, with the mantissa between the square roots of 1/2 and 2.
struct Scientific {
    Vec exponent;
    Vec mantissa;
};

Scientific scientific(Vec x) {
    constexpr int bitsOfRootHalf = 0x3f3504f3;
    const Vec above = bitsOf(x) - bitsOfRootHalf;
    return {above >> 23, fromBits((above & 0x7fffff) + bitsOfRootHalf)};
}

/// Mends a logarithm where `x` is not a positive, finite number.
Vec withLogLimits(Vec logarithm, Vec x) {
    const Vec finite = choose(x < infinity, logarithm, x);
    return choose(x < 0, notANumber, choose(x < smallestFloat, -infinity, finite));
}

Vec logarithm(Op op, Vec x) {
    const Scientific parts = scientific(x);
    const Vec f = parts.mantissa - 1;
    const Vec natural =
        mulAdd(f * f,
               polynomial(f, {-0.499999881, 0.333333254, -0.250016093, 0.200020134, -0.166084304, 0.141805962,
                              -0.132475004, 0.129147291, -0.0762317032}),
               f);
    const Vec exponent = emitCast(parts.exponent, Type::Float32);
    return withLogLimits(op == Op::Log2 ? mulAdd(natural, log2e, exponent)
                                        : mulAdd(exponent, ln2High, mulAdd(exponent, ln2 - ln2High, natural)),
                         x);
}

Vec logOfOnePlus(Vec x) {
    const Vec sum = x + 1;
    const Vec lost = (x - (sum - 1)) / sum;
    return logarithm(Op::Log, sum) + choose(magnitude(lost) < 1, lost, 0);
}

/// log2 of a positive, finite float, as a double.
Vec preciseLog2(Vec x) {
    const Scientific parts = scientific(x);
    const Vec mantissa = emitCast(parts.mantissa, Type::Float64);
    const Vec s = (mantissa - 1) / (mantissa + 1);
    std::vector<double> series;
    for (int power = 1; power <= 13; power += 2)
        series.push_back(2 * log2e / power);
    return mulAdd(s, polynomial(s * s, series), emitCast(parts.exponent, Type::Float64));
}

/// 2 to the power of a double, as a float.
Vec preciseExp2(Vec x) {
    x = clamped(x, -200, 200);
    const Nearest doublings = nearestWhole(x, 1);
    std::vector<double> series{1};
    for (int power = 1; power <= 9; ++power)
        series.push_back(series.back() * ln2 / power);
    const Vec scale = fromBits((doublings.bits + 1023) << 52);
    return emitCast(polynomial(x - doublings.whole, series) * scale, Type::Float32);
}

/// In doubles, since the exponent magnifies the logarithm's error, and pitches must be true.
Vec power(Vec x, Vec y) {
    const Vec exponent = emitCast(y, Type::Float64);
    if (const auto base = constantOf(x); base && *base > 0 && *base != 1 && *base != infinity)
        return preciseExp2(exponent * std::log2(*base));
    const Vec size = magnitude(x);
    const Vec limit = choose(size < smallestFloat, -infinity, choose(size < infinity, 0, size));
    const Vec grown = preciseExp2(exponent * (preciseLog2(size) + emitCast(limit, Type::Float64)));
    const Vec unsignedPower = choose(isEqual(y, 0) | isEqual(size, 1), 1, grown);
    const Vec isWhole = isEqual(emitRounding(Op::Trunc, y), y);
    const Vec half = y * 0.5;
    const Vec isOdd = isWhole & isUnequal(emitRounding(Op::Trunc, half), half);
    return choose((x < 0) & (x > -infinity) & !isWhole, notANumber,
                  choose(isOdd, withSign(unsignedPower, x), unsignedPower));
}

/// The angle of the point (x, y), neither of them negative.
Vec acuteAngle(Vec y, Vec x) {
    const Vec isSteep = y > x;
    const Vec slope = choose(isSteep, x, y) / choose(isSteep, y, x);
    const Vec r = choose(isEqual(x, y), choose(isEqual(x, 0), x.like(0), 1), slope);
    const Vec square = r * r;
    const Vec angle = mulAdd(r * square,
                             polynomial(square, {-0.333331525, 0.199937686, -0.142110243, 0.106658928,
                                                 -0.0755199343, 0.0432094261, -0.0163665209, 0.00292035984}),
                             r);
    return choose(isSteep, pi / 2 - angle, angle);
}

Vec angleOf(Vec y, Vec x) {
    const Vec acute = acuteAngle(magnitude(y), magnitude(x));
    return withSign(choose(bitsOf(x) < 0, pi - acute, acute), y);
}

Vec otherLeg(Vec x) {
    return squareRoot((1 - x) * (1 + x));
}

Vec inverseHyperbolic(Op op, Vec x) {
    const Vec size = magnitude(x);
    if (op == Op::Atanh)
        return withSign(logOfOnePlus((size + size) / (1 - size)) * 0.5, x);
    const Vec result = op == Op::Asinh
                           ? withSign(logOfOnePlus(size + x * x / (1 + squareRoot(mulAdd(x, x, 1)))), x)
                           : choose(x < 1, notANumber, logOfOnePlus(x - 1 + squareRoot((x - 1) * (x + 1))));
    return orLibrary(result, size > 1e18, op, x);
}

Vec hypotenuse(Vec a, Vec b) {
    const Vec x = emitCast(a, Type::Float64);
    const Vec y = emitCast(b, Type::Float64);
    const Vec isInfinite = isEqual(magnitude(a), infinity) | isEqual(magnitude(b), infinity);
    return choose(isInfinite, infinity, emitCast(squareRoot(mulAdd(x, x, y * y)), Type::Float32));
}

/// Exact, as fmod is.
Vec modulo(Vec a, Vec b) {
    if (constantOf(b) == 1.0)
        return withSign(a - emitRounding(Op::Trunc, a), a);
    const Vec size = magnitude(a);
    const Vec step = magnitude(b);
    const Vec steps = emitRounding(Op::Trunc, size / step);
    const Type exact = a.code->hasFma() ? Type::Float32 : Type::Float64;
    const Vec left = emitCast(mulAdd(emitCast(-steps, exact), emitCast(step, exact), emitCast(size, exact)),
                              Type::Float32);
    // A quotient that rounded up to a whole number leaves one step too little.
    const Vec result = withSign(left + choose(left < 0, step, 0), a);
    // Where a step is tiny, what is left could be flushed to zero on the way.
    const Vec isUsual = (steps < 0x1p23) & (step < infinity) & (step > 0x1p-100);
    return orLibrary(result, !isUsual, Op::Mod, a, b);
}

} // namespace maths

} // namespace

Vec callLibrary(Op op, Vec a, Vec b) {
    Code& code = *a.code;
    const bool isFloat = a.is(Type::Float32);
    const std::string name = std::string(op == Op::Mod ? "fmod" : nameOf(op)) + (isFloat ? "f" : "");
    const std::vector<Vec> operands = arityOf(op) == 2 ? std::vector{a, b} : std::vector{a};
    LLVMValueRef function = LLVMGetNamedFunction(code.module(), name.c_str());
    if (function == nullptr) {
        std::vector<LLVMTypeRef> types(operands.size(),
                                       code.scalarType(isFloat ? Type::Float32 : Type::Float64));
        function = LLVMAddFunction(code.module(), name.c_str(),
                                   LLVMFunctionType(types[0], types.data(), types.size(), 0));
    }
    const auto laneByLane = [&](const std::vector<Vec>& args) {
        return code.fromLanes([&](int lane) {
            std::vector<LLVMValueRef> scalars(args.size());
            for (std::size_t i = 0; i < args.size(); ++i)
                scalars[i] = code.lane(args[i], lane).ref;
            return code.call(function, scalars);
        });
    };
    return code.width() == 1 ? laneByLane(operands) : code.outlined("lanes." + name, operands, laneByLane);
}

Vec approximate(Op op, Vec a, Vec b) {
    using namespace maths;
    // clang-format off
    switch (op) {
    case Op::Sin: case Op::Cos: case Op::Tan: return trigonometric(op, a);
    case Op::Asin: return withSign(acuteAngle(magnitude(a), otherLeg(a)), a);
    case Op::Acos: return angleOf(magnitude(otherLeg(a)), a);
    case Op::Atan: return withSign(acuteAngle(magnitude(a), a.like(1)), a);
    case Op::Atan2: return angleOf(a, b);
    case Op::Sinh: case Op::Cosh: case Op::Tanh: return hyperbolic(op, a);
    case Op::Asinh: case Op::Acosh: case Op::Atanh: return inverseHyperbolic(op, a);
    case Op::Exp: return exponential(a);
    case Op::Exp2: return binaryExponential(a);
    case Op::Expm1: return orLibrary(moderateExpm1(greater(-80, a)), a > 88, op, a);
    case Op::Log: case Op::Log2: return logarithm(op, a);
    case Op::Log10: return withLogLimits(emitCast(preciseLog2(a) * std::log10(2.0), Type::Float32), a);
    case Op::Log1p: return logOfOnePlus(a);
    case Op::Pow: return power(a, b);
    case Op::Hypot: return hypotenuse(a, b);
    case Op::Mod: return modulo(a, b);
    default: return callLibrary(op, a, b);
    }
    // clang-format on
}

} // namespace rabatz::signal
