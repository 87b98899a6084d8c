#include "signal/jit/code.hpp"

namespace rabatz::signal {
namespace {

std::pair<Vec, Vec> bothVecs(Arg a, Arg b) {
    return {a.beside(b.vec), b.beside(a.vec)};
}

Vec binaryInstruction(LLVMOpcode forReals, LLVMOpcode forWholes, Arg a, Arg b) {
    const auto [x, y] = bothVecs(a, b);
    return {x.code, LLVMBuildBinOp(x.code->builder(), x.isReal() ? forReals : forWholes, x.ref, y.ref, "")};
}

Vec comparison(LLVMRealPredicate forReals, LLVMIntPredicate forWholes, Arg a, Arg b) {
    const auto [x, y] = bothVecs(a, b);
    LLVMBuilderRef builder = x.code->builder();
    return {x.code, x.isReal() ? LLVMBuildFCmp(builder, forReals, x.ref, y.ref, "")
                               : LLVMBuildICmp(builder, forWholes, x.ref, y.ref, "")};
}

} // namespace

Vec operator+(Arg a, Arg b) {
    return binaryInstruction(LLVMFAdd, LLVMAdd, a, b);
}
Vec operator-(Arg a, Arg b) {
    return binaryInstruction(LLVMFSub, LLVMSub, a, b);
}
Vec operator*(Arg a, Arg b) {
    return binaryInstruction(LLVMFMul, LLVMMul, a, b);
}
Vec operator/(Arg a, Arg b) {
    return binaryInstruction(LLVMFDiv, LLVMSDiv, a, b);
}
Vec operator&(Arg a, Arg b) {
    return binaryInstruction(LLVMAnd, LLVMAnd, a, b);
}
Vec operator|(Arg a, Arg b) {
    return binaryInstruction(LLVMOr, LLVMOr, a, b);
}
Vec operator^(Arg a, Arg b) {
    return binaryInstruction(LLVMXor, LLVMXor, a, b);
}
Vec operator<<(Arg a, Arg b) {
    return binaryInstruction(LLVMShl, LLVMShl, a, b);
}
Vec operator>>(Arg a, Arg b) {
    return binaryInstruction(LLVMAShr, LLVMAShr, a, b);
}
Vec operator-(Vec a) {
    return a.isReal() ? Vec{a.code, LLVMBuildFNeg(a.code->builder(), a.ref, "")} : 0 - a;
}
Vec operator!(Vec truths) {
    return {truths.code, LLVMBuildNot(truths.code->builder(), truths.ref, "")};
}

Vec operator<(Arg a, Arg b) {
    return comparison(LLVMRealOLT, LLVMIntSLT, a, b);
}
Vec operator<=(Arg a, Arg b) {
    return comparison(LLVMRealOLE, LLVMIntSLE, a, b);
}
Vec operator>(Arg a, Arg b) {
    return comparison(LLVMRealOGT, LLVMIntSGT, a, b);
}
Vec operator>=(Arg a, Arg b) {
    return comparison(LLVMRealOGE, LLVMIntSGE, a, b);
}
Vec isEqual(Arg a, Arg b) {
    return comparison(LLVMRealOEQ, LLVMIntEQ, a, b);
}
Vec isUnequal(Arg a, Arg b) {
    return comparison(LLVMRealUNE, LLVMIntNE, a, b);
}

Vec choose(Vec truths, Arg ifTrue, Arg ifFalse) {
    const auto [x, y] = bothVecs(ifTrue, ifFalse);
    return {x.code, LLVMBuildSelect(x.code->builder(), truths.ref, x.ref, y.ref, "")};
}
Vec lesser(Arg a, Arg b) {
    return choose(a < b, a, b);
}
Vec greater(Arg a, Arg b) {
    return choose(a > b, a, b);
}

Vec magnitude(Vec a) {
    return a.isReal() ? a.code->intrinsic("llvm.fabs", {a.type()}, {a.ref}) : choose(a < 0, -a, a);
}
Vec withSign(Arg size, Vec sign) {
    return sign.code->intrinsic("llvm.copysign", {sign.type()}, {size.beside(sign).ref, sign.ref});
}
Vec squareRoot(Vec a) {
    return a.code->intrinsic("llvm.sqrt", {a.type()}, {a.ref});
}

Vec mulAdd(Arg a, Arg b, Arg c) {
    const auto [x, y] = bothVecs(a, b);
    if (!x.code->hasFma())
        return x * y + c;
    return x.code->intrinsic("llvm.fma", {x.type()}, {x.ref, y.ref, c.beside(x).ref});
}

Vec bitsOf(Vec real) {
    Code& code = *real.code;
    LLVMTypeRef type = code.wide(LLVMIntTypeInContext(code.context(), real.is(Type::Float32) ? 32 : 64));
    return code.vec(LLVMBuildBitCast(code.builder(), real.ref, type, ""));
}

Vec fromBits(Vec bits) {
    Code& code = *bits.code;
    LLVMTypeRef type = code.typeOf(bits.is(Type::Int32) ? Type::Float32 : Type::Float64);
    return code.vec(LLVMBuildBitCast(code.builder(), bits.ref, type, ""));
}

} // namespace rabatz::signal
