#include "signal/jit/code.hpp"

namespace rabatz::signal {
namespace {

LLVMTypeRef laneTypeOf(LLVMTypeRef type) {
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? LLVMGetElementType(type) : type;
}

void addFunctionFlag(LLVMContextRef context, LLVMValueRef function, std::string_view name) {
    const unsigned kind = LLVMGetEnumAttributeKindForName(name.data(), name.size());
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex, LLVMCreateEnumAttribute(context, kind, 0));
}

} // namespace

bool Vec::is(Type other) const {
    return laneTypeOf(type()) == code->scalarType(other);
}

Vec Vec::like(double number) const {
    LLVMTypeRef scalar = laneTypeOf(type());
    LLVMValueRef constant =
        isReal() ? LLVMConstReal(scalar, number) : LLVMConstInt(scalar, static_cast<std::int64_t>(number), 1);
    if (scalar == type())
        return {code, constant};
    std::vector<LLVMValueRef> lanes(code->width(), constant);
    return {code, LLVMConstVector(lanes.data(), lanes.size())};
}

Code::Code(InstructionSet set, int width)
    : set_(set), width_(width), context_(LLVMContextCreate()),
      module_(LLVMModuleCreateWithNameInContext("signal", context_)),
      builder_(LLVMCreateBuilderInContext(context_)) {}

Code::~Code() {
    LLVMDisposeBuilder(builder_);
    LLVMDisposeModule(module_);
    LLVMContextDispose(context_);
}

LLVMTypeRef Code::scalarType(Type type) const {
    if (type == Type::Int32)
        return LLVMInt32TypeInContext(context_);
    return type == Type::Float32 ? LLVMFloatTypeInContext(context_) : LLVMDoubleTypeInContext(context_);
}

Vec Code::broadcast(Vec scalar) {
    if (width_ == 1)
        return scalar;
    LLVMValueRef empty = LLVMGetUndef(wide(scalar.type()));
    LLVMValueRef first = LLVMBuildInsertElement(builder_, empty, scalar.ref, whole(0).ref, "");
    return vec(LLVMBuildShuffleVector(builder_, first, empty, LLVMConstNull(typeOf(Type::Int32)), ""));
}

Vec Code::lane(Vec value, int lane) {
    return width_ == 1 ? value : vec(LLVMBuildExtractElement(builder_, value.ref, whole(lane).ref, ""));
}

Vec Code::fromLanes(const std::function<Vec(int)>& make) {
    if (width_ == 1)
        return make(0);
    LLVMValueRef vector = nullptr;
    for (int i = 0; i < width_; ++i) {
        const Vec scalar = make(i);
        vector = LLVMBuildInsertElement(builder_, i == 0 ? LLVMGetUndef(wide(scalar.type())) : vector,
                                        scalar.ref, whole(i).ref, "");
    }
    return vec(vector);
}

Vec Code::intrinsic(std::string_view name, std::vector<LLVMTypeRef> overloads,
                    std::vector<LLVMValueRef> args) {
    const unsigned id = LLVMLookupIntrinsicID(name.data(), name.size());
    if (id == 0)
        throw std::runtime_error("this LLVM lacks " + std::string(name));
    return call(LLVMGetIntrinsicDeclaration(module_, id, overloads.data(), overloads.size()),
                std::move(args));
}

Vec Code::call(LLVMValueRef function, std::vector<LLVMValueRef> args) {
    return vec(
        LLVMBuildCall2(builder_, LLVMGlobalGetValueType(function), function, args.data(), args.size(), ""));
}

LLVMValueRef Code::define(const std::string& name, LLVMTypeRef result, std::vector<LLVMTypeRef> parameters,
                          const std::function<void(LLVMValueRef)>& body) {
    LLVMValueRef function = LLVMAddFunction(
        module_, name.c_str(), LLVMFunctionType(result, parameters.data(), parameters.size(), 0));
    LLVMSetLinkage(function, LLVMInternalLinkage);
    addFunctionFlag(context_, function, "nounwind");
    if (set_ == InstructionSet::Avx512) {
        LLVMAddTargetDependentFunctionAttr(function, "prefer-vector-width", "512");
        LLVMAddTargetDependentFunctionAttr(function, "min-legal-vector-width", "512");
    }
    // A large frame must not step over a thread's guard page.
    if (set_ != InstructionSet::Neon)
        LLVMAddTargetDependentFunctionAttr(function, "probe-stack", "inline-asm");
    LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
    LLVMPositionBuilderAtEnd(builder_, LLVMAppendBasicBlockInContext(context_, function, ""));
    body(function);
    if (before != nullptr)
        LLVMPositionBuilderAtEnd(builder_, before);
    return function;
}

Vec Code::outlined(const std::string& name, const std::vector<Vec>& args,
                   const std::function<Vec(const std::vector<Vec>&)>& body) {
    std::vector<LLVMValueRef> values;
    std::vector<LLVMTypeRef> types;
    for (const Vec& arg : args) {
        values.push_back(arg.ref);
        types.push_back(arg.type());
    }
    const std::string fullName = name + "." + std::to_string(width_);
    LLVMValueRef function = LLVMGetNamedFunction(module_, fullName.c_str());
    if (function == nullptr) {
        function = define(fullName, types.front(), types, [&](LLVMValueRef self) {
            std::vector<Vec> parameters = args;
            for (unsigned i = 0; i < args.size(); ++i)
                parameters[i].ref = LLVMGetParam(self, i);
            LLVMBuildRet(builder_, body(parameters).ref);
        });
    }
    return call(function, values);
}

LLVMBasicBlockRef Code::addBlock() {
    return LLVMAppendBasicBlockInContext(context_, LLVMGetBasicBlockParent(LLVMGetInsertBlock(builder_)), "");
}

Vec Code::branch(Vec truths, const std::function<Vec()>& ifAny, const std::function<Vec()>& ifNone,
                 bool rarely) {
    const Vec mask = vec(LLVMBuildBitCast(builder_, truths.ref, LLVMIntTypeInContext(context_, width_), ""));
    LLVMBasicBlockRef blocks[] = {addBlock(), addBlock()};
    LLVMBasicBlockRef after = addBlock();
    LLVMValueRef jump = LLVMBuildCondBr(builder_, isUnequal(mask, 0).ref, blocks[0], blocks[1]);
    if (rarely) {
        constexpr std::string_view kind = "branch_weights";
        LLVMMetadataRef weights[] = {LLVMMDStringInContext2(context_, kind.data(), kind.size()),
                                     LLVMValueAsMetadata(whole(1).ref),
                                     LLVMValueAsMetadata(whole(100'000).ref)};
        LLVMSetMetadata(jump, LLVMGetMDKindIDInContext(context_, "prof", 4),
                        LLVMMetadataAsValue(context_, LLVMMDNodeInContext2(context_, weights, 3)));
    }
    LLVMValueRef results[2];
    for (int side = 0; side < 2; ++side) {
        LLVMPositionBuilderAtEnd(builder_, blocks[side]);
        results[side] = (side == 0 ? ifAny : ifNone)().ref;
        blocks[side] = LLVMGetInsertBlock(builder_);
        LLVMBuildBr(builder_, after);
    }
    LLVMPositionBuilderAtEnd(builder_, after);
    if (results[0] == nullptr)
        return {};
    LLVMValueRef phi = LLVMBuildPhi(builder_, LLVMTypeOf(results[0]), "");
    LLVMAddIncoming(phi, results, blocks, 2);
    return vec(phi);
}

LLVMValueRef Code::address(LLVMValueRef base, std::uint64_t bytes, LLVMTypeRef type) {
    LLVMValueRef offset = LLVMConstInt(LLVMInt64TypeInContext(context_), bytes, 0);
    base = LLVMBuildBitCast(builder_, base, bytePointer(), "");
    LLVMValueRef sum = LLVMBuildInBoundsGEP2(builder_, LLVMInt8TypeInContext(context_), base, &offset, 1, "");
    return LLVMBuildBitCast(builder_, sum, LLVMPointerType(type, 0), "");
}

LLVMValueRef Code::element(LLVMValueRef pointer, LLVMTypeRef type, Vec index) {
    // Extending with zeros is free for a scalar, whereas a gather takes signed 32-bit indices as they are.
    if (LLVMGetTypeKind(index.type()) != LLVMVectorTypeKind)
        index.ref = LLVMBuildZExt(builder_, index.ref, LLVMInt64TypeInContext(context_), "");
    return LLVMBuildInBoundsGEP2(builder_, type, pointer, &index.ref, 1, "");
}

LLVMValueRef Code::vectorAt(LLVMValueRef pointer, Type type, Vec index) {
    return address(element(address(pointer, 0, scalarType(type)), scalarType(type), index), 0, typeOf(type));
}

Vec Code::load(LLVMValueRef pointer, LLVMTypeRef type) {
    LLVMValueRef value =
        LLVMBuildLoad2(builder_, type, LLVMBuildBitCast(builder_, pointer, LLVMPointerType(type, 0), ""), "");
    LLVMSetAlignment(value, 4);
    return vec(value);
}

void Code::store(LLVMValueRef pointer, Vec value) {
    pointer = LLVMBuildBitCast(builder_, pointer, LLVMPointerType(value.type(), 0), "");
    LLVMSetAlignment(LLVMBuildStore(builder_, value.ref, pointer), 4);
}

} // namespace rabatz::signal
