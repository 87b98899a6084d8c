#include "signal/jit/arithmetic.hpp"

#include "signal/jit/maths.hpp"

#include <cmath>

namespace rabatz::signal {
namespace {

Vec castInstruction(LLVMOpcode opcode, Vec value, Type type) {
    Code& code = *value.code;
    return code.vec(LLVMBuildCast(code.builder(), opcode, value.ref, code.typeOf(type), ""));
}

/// LLVM's own conversion is undefined out of range, whereas x86's gives the INT_MIN that the IR asks for.
Vec truncateToWhole(Vec value) {
    Code& code = *value.code;
    if (code.set() == InstructionSet::Neon || !value.is(Type::Float32))
        return choose(magnitude(value) < 0x1p31, castInstruction(LLVMFPToSI, value, Type::Int32), -0x1p31);
    switch (code.width()) {
    case 1: {
        LLVMValueRef empty = LLVMGetUndef(LLVMVectorType(value.type(), 4));
        return code.intrinsic(
            "llvm.x86.sse.cvttss2si", {},
            {LLVMBuildInsertElement(code.builder(), empty, value.ref, code.whole(0).ref, "")});
    }
    case 4:
        return code.intrinsic("llvm.x86.sse2.cvttps2dq", {}, {value.ref});
    case 8:
        return code.intrinsic("llvm.x86.avx.cvtt.ps2dq.256", {}, {value.ref});
    default: {
        constexpr int currentRounding = 4;
        return code.intrinsic("llvm.x86.avx512.mask.cvttps2dq.512", {},
                              {value.ref, code.number(0, Type::Int32).ref,
                               LLVMConstAllOnes(LLVMInt16TypeInContext(code.context())),
                               code.whole(currentRounding).ref});
    }
    }
}

/// SSE2 has no instruction that rounds. Adding a number whose last bit is worth 1 does the same.
Vec roundByAdding(Op op, Vec value) {
    const double firstWhole = value.is(Type::Float32) ? 0x1p23 : 0x1p52;
    const Vec size = magnitude(value);
    Vec rounded = choose(size < firstWhole, size + firstWhole - firstWhole, size);
    if (op == Op::Trunc)
        rounded = rounded - choose(rounded > size, value.like(1), 0);
    rounded = withSign(rounded, value);
    if (op == Op::Floor)
        return rounded - choose(rounded > value, value.like(1), 0);
    if (op == Op::Ceil)
        return withSign(rounded + choose(rounded < value, value.like(1), 0), value);
    return rounded;
}

Vec divideWholes(Op op, Vec a, Vec b) {
    const Vec isZero = isEqual(b, 0);
    const Vec isMinusOne = isEqual(b, -1);
    const Vec divisor = choose(isZero | isMinusOne, 1, b);
    // No vector instruction divides integers, but a double holds their quotient closely enough.
    const bool viaDoubles = a.code->width() > 1 && !LLVMIsConstant(divisor.ref);
    const Vec quotient =
        viaDoubles
            ? castInstruction(LLVMFPToSI, emitCast(a, Type::Float64) / emitCast(divisor, Type::Float64),
                              Type::Int32)
            : a / divisor;
    if (op == Op::Mod)
        return a - quotient * divisor;
    return choose(isZero, 0, choose(isMinusOne, -a, quotient));
}

Vec mathsFunction(Op op, Vec a, Vec b, MathsStyle style) {
    if (style == MathsStyle::Library || !a.is(Type::Float32) || op == Op::Remainder)
        return callLibrary(op, a, b);
    if (style == MathsStyle::Inline)
        return approximate(op, a, b);
    return a.code->outlined(
        "near." + std::string(nameOf(op)), b.ref != nullptr ? std::vector{a, b} : std::vector{a},
        [&](const std::vector<Vec>& args) { return approximate(op, args.front(), args.back()); });
}

} // namespace

Vec emitCast(Vec value, Type type) {
    if (value.is(type))
        return value;
    if (type == Type::Int32)
        return truncateToWhole(value);
    if (value.is(Type::Int32))
        return castInstruction(LLVMSIToFP, value, type);
    return castInstruction(type == Type::Float64 ? LLVMFPExt : LLVMFPTrunc, value, type);
}

Vec emitRounding(Op op, Vec value) {
    if (op == Op::Round) {
        const double belowHalf =
            value.is(Type::Float32) ? std::nextafter(0.5F, 0.0F) : std::nextafter(0.5, 0.0);
        return emitRounding(Op::Trunc, value + withSign(belowHalf, value));
    }
    if (value.code->set() == InstructionSet::Sse2)
        return roundByAdding(op, value);
    return value.code->intrinsic("llvm." + std::string(nameOf(op)), {value.type()}, {value.ref});
}

Vec emitComparison(Op op, Vec a, Vec b) {
    // clang-format off
    switch (op) {
    case Op::Less: return a < b;
    case Op::LessEqual: return a <= b;
    case Op::Greater: return a > b;
    case Op::GreaterEqual: return a >= b;
    case Op::Equal: return isEqual(a, b);
    default: return isUnequal(a, b);
    }
    // clang-format on
}

Vec emitArithmetic(Op op, Vec a, Vec b, MathsStyle style) {
    if (op >= Op::Floor && op <= Op::Rint)
        return emitRounding(op, a);
    // clang-format off
    switch (op) {
    case Op::Neg: return -a;
    case Op::Abs: return magnitude(a);
    case Op::Add: return a + b;
    case Op::Sub: return a - b;
    case Op::Mul: return a * b;
    case Op::Div: return a.isReal() ? a / b : divideWholes(op, a, b);
    case Op::Mod: return a.isReal() ? mathsFunction(op, a, b, style) : divideWholes(op, a, b);
    case Op::Min: return lesser(a, b);
    case Op::Max: return greater(a, b);
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::ShiftLeft: return a << (b & 31);
    case Op::ShiftRight: return a >> (b & 31);
    case Op::ShiftRightUnsigned: return a.code->vec(LLVMBuildLShr(a.code->builder(), a.ref, (b & 31).ref, ""));
    case Op::Sqrt: return squareRoot(a);
    case Op::CopySign: return withSign(a, b);
    default: return mathsFunction(op, a, b, style);
    }
    // clang-format on
}

bool isMathsFunction(const Node& node) {
    return (node.op >= Op::Sin && node.op <= Op::Remainder) ||
           (node.op == Op::Mod && node.type != Type::Int32);
}

} // namespace rabatz::signal
