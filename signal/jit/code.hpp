#pragma once

#include "signal/compiler.hpp"

#include <llvm-c/Core.h>

#include <functional>

namespace rabatz::signal {

class Code;

/// An LLVM value with one element for each lane of a vector: numbers, or the truths that a comparison gives.
struct Vec {
    Code* code = nullptr;
    LLVMValueRef ref = nullptr;

    LLVMTypeRef type() const { return LLVMTypeOf(ref); }
    bool is(Type other) const;
    bool isReal() const { return is(Type::Float32) || is(Type::Float64); }
    /// A constant of this type.
    Vec like(double number) const;
};

/// A Vec, or a number that takes the type of the other operands.
struct Arg {
    Arg(Vec value) : vec(value) {}
    Arg(double constant) : number(constant) {}

    Vec beside(Vec other) const { return vec.ref != nullptr ? vec : other.like(number); }

    Vec vec;
    double number = 0;
};

/// An LLVM module under construction, whose values are `width` lanes wide.
class Code {
public:
    Code(InstructionSet set, int width);
    ~Code();
    Code(const Code&) = delete;
    Code& operator=(const Code&) = delete;

    InstructionSet set() const { return set_; }
    int width() const { return width_; }
    /// For the functions that are defined from now on.
    void setWidth(int width) { width_ = width; }
    bool hasFma() const { return set_ != InstructionSet::Sse2; }
    LLVMContextRef context() const { return context_; }
    LLVMModuleRef module() const { return module_; }
    LLVMBuilderRef builder() const { return builder_; }

    LLVMTypeRef scalarType(Type type) const;
    LLVMTypeRef wide(LLVMTypeRef scalar) const {
        return width_ == 1 ? scalar : LLVMVectorType(scalar, width_);
    }
    LLVMTypeRef typeOf(Type type) const { return wide(scalarType(type)); }
    LLVMTypeRef bytePointer() const { return LLVMPointerType(LLVMInt8TypeInContext(context_), 0); }

    Vec vec(LLVMValueRef ref) { return {this, ref}; }
    Vec number(double number, Type type) { return vec(LLVMConstNull(typeOf(type))).like(number); }
    /// A scalar 32-bit integer.
    Vec whole(std::int64_t number) { return vec(LLVMConstInt(scalarType(Type::Int32), number, 1)); }
    Vec broadcast(Vec scalar);
    Vec lane(Vec value, int lane);
    /// 0, 1, 2, ...
    Vec laneNumbers() {
        return fromLanes([this](int lane) { return whole(lane); });
    }
    /// The vector whose lanes are the scalars that `make` gives.
    Vec fromLanes(const std::function<Vec(int)>& make);

    /// Calls an LLVM intrinsic that is overloaded on `overloads`.
    Vec intrinsic(std::string_view name, std::vector<LLVMTypeRef> overloads, std::vector<LLVMValueRef> args);
    Vec call(LLVMValueRef function, std::vector<LLVMValueRef> args);
    /// Adds a function, and has `body` fill it. Then goes on where it was.
    LLVMValueRef define(const std::string& name, LLVMTypeRef result, std::vector<LLVMTypeRef> parameters,
                        const std::function<void(LLVMValueRef)>& body);
    /// Calls the function of this name, which on first use is made from `body`.
    Vec outlined(const std::string& name, const std::vector<Vec>& args,
                 const std::function<Vec(const std::vector<Vec>&)>& body);

    LLVMBasicBlockRef addBlock();
    /// Branches: `ifAny` runs if any lane of `truths` holds, and `ifNone` otherwise. They may return nothing.
    Vec branch(Vec truths, const std::function<Vec()>& ifAny, const std::function<Vec()>& ifNone,
               bool rarely);

    /// `base` plus `bytes`, as a pointer to `type`.
    LLVMValueRef address(LLVMValueRef base, std::uint64_t bytes, LLVMTypeRef type);
    /// `pointer` plus `index` (Int32, not negative) elements of `type`. A vector of indices gives a vector.
    LLVMValueRef element(LLVMValueRef pointer, LLVMTypeRef type, Vec index);
    /// `pointer` plus `index` (a scalar) elements of `type`, as a pointer to a vector of them.
    LLVMValueRef vectorAt(LLVMValueRef pointer, Type type, Vec index);
    Vec load(LLVMValueRef pointer, LLVMTypeRef type);
    void store(LLVMValueRef pointer, Vec value);

private:
    InstructionSet set_;
    int width_;
    LLVMContextRef context_;
    LLVMModuleRef module_;
    LLVMBuilderRef builder_;
};

// Each of these is one instruction. Integers are signed.
Vec operator+(Arg a, Arg b);
Vec operator-(Arg a, Arg b);
Vec operator*(Arg a, Arg b);
Vec operator/(Arg a, Arg b);
Vec operator-(Vec a);
Vec operator&(Arg a, Arg b);
Vec operator|(Arg a, Arg b);
Vec operator^(Arg a, Arg b);
Vec operator<<(Arg a, Arg b);
Vec operator>>(Arg a, Arg b);
Vec operator!(Vec truths);
Vec operator<(Arg a, Arg b);
Vec operator<=(Arg a, Arg b);
Vec operator>(Arg a, Arg b);
Vec operator>=(Arg a, Arg b);
Vec isEqual(Arg a, Arg b);
Vec isUnequal(Arg a, Arg b);
Vec choose(Vec truths, Arg ifTrue, Arg ifFalse);
/// As Op::Min and Op::Max: `b` if either is NaN.
Vec lesser(Arg a, Arg b);
Vec greater(Arg a, Arg b);
Vec magnitude(Vec a);
Vec withSign(Arg size, Vec sign);
Vec squareRoot(Vec a);
/// a * b + c, rounded once where the CPU can.
Vec mulAdd(Arg a, Arg b, Arg c);
/// A float's bits as an integer of the same size.
Vec bitsOf(Vec real);
Vec fromBits(Vec bits);

} // namespace rabatz::signal
