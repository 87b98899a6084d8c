#include "signal/jit/emitter.hpp"

#include "signal/jit/target.hpp"

#include <algorithm>

namespace rabatz::signal {
namespace {

/// The parameters of an EntryPoint, and one more that only parts have.
enum EntryParameter : unsigned { Group, Shared, Inputs, Outputs, Begin, End, Position, Buffers };

class EntryEmitter {
public:
    explicit EntryEmitter(const Unit& unit) : unit_(unit), code_(unit.code), builder_(unit.code.builder()) {}

    void emit(const char* name, Rate rate) {
        std::vector<int> parts;
        for (int part = 0; part < std::ssize(unit_.plan.parts); ++part)
            if (unit_.plan.parts[part].rate == rate)
                parts.push_back(part);
        LLVMValueRef entry = define(name, Position, [&](LLVMValueRef self) {
            const Vec begin = parameter(self, Begin);
            const Vec end = parameter(self, End);
            LLVMValueRef noBuffers = LLVMConstNull(code_.bytePointer());
            if (rate == Rate::Frame && unit_.plan.isStaged)
                emitStages(self, parts);
            else if (parts.size() == 1)
                emitPart(self, parts.front(), rate == Rate::Frame);
            else if (rate == Rate::Frame && !parts.empty())
                emitLoop(self, 1, [&](Vec frame) { callParts(self, parts, frame, end, noBuffers); });
            else
                callParts(self, parts, begin, end, noBuffers);
        });
        LLVMSetLinkage(entry, LLVMExternalLinkage);
    }

private:
    Vec parameter(LLVMValueRef function, EntryParameter which) {
        return code_.vec(LLVMGetParam(function, which));
    }

    LLVMValueRef define(const std::string& name, EntryParameter last,
                        const std::function<void(LLVMValueRef)>& body) {
        LLVMTypeRef pointer = code_.bytePointer();
        LLVMTypeRef whole = code_.scalarType(Type::Int32);
        std::vector parameters{pointer, pointer, pointer, pointer, whole, whole, whole, pointer};
        parameters.resize(last + 1);
        return code_.define(name, LLVMVoidTypeInContext(code_.context()), parameters, [&](LLVMValueRef self) {
            promiseSlots(self);
            body(self);
            LLVMBuildRetVoid(builder_);
        });
    }

    /// LLVM moves a load out of a loop only if it knows that the memory is there.
    void promiseSlots(LLVMValueRef function) const {
        const auto promise = [&](std::string_view name, std::uint64_t value) {
            const unsigned kind = LLVMGetEnumAttributeKindForName(name.data(), name.size());
            LLVMAddAttributeAtIndex(function, Group + 1,
                                    LLVMCreateEnumAttribute(code_.context(), kind, value));
        };
        promise("align", 64);
        if (unit_.layout.rowBytes > 0)
            promise("dereferenceable", unit_.layout.rowBytes);
    }

    void emitStages(LLVMValueRef function, const std::vector<int>& parts) {
        LLVMTypeRef bytes = LLVMArrayType(LLVMInt8TypeInContext(code_.context()), unit_.layout.bufferBytes);
        LLVMValueRef buffers = LLVMBuildAlloca(builder_, bytes, "");
        LLVMSetAlignment(buffers, 64);
        const int span = unit_.plan.spanFrames;
        emitLoop(function, span, [&](Vec begin) {
            callParts(function, parts, begin, lesser(begin + span, parameter(function, End)),
                      LLVMBuildBitCast(builder_, buffers, code_.bytePointer(), ""));
        });
    }

    void callParts(LLVMValueRef caller, const std::vector<int>& parts, Vec begin, Vec end,
                   LLVMValueRef buffers) {
        std::vector<LLVMValueRef> args(Buffers + 1, buffers);
        LLVMGetParams(caller, args.data());
        args[Begin] = begin.ref;
        args[End] = end.ref;
        const int width = code_.width();
        for (const int index : parts) {
            const Part& part = unit_.plan.parts[index];
            const bool loops = part.rate == Rate::Frame && unit_.plan.isStaged;
            code_.setWidth(part.acrossFrames ? widthOf(code_.set()) : width);
            code_.call(define("part", Buffers, [&](LLVMValueRef self) { emitPart(self, index, loops); }),
                       args);
        }
        code_.setWidth(width);
    }

    /// Runs from Begin to End. `body` is emitted first thing in the loop's block, so it may begin with phis.
    void emitLoop(LLVMValueRef function, int stride, const std::function<void(Vec)>& body) {
        LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
        LLVMBasicBlockRef loop = code_.addBlock();
        LLVMBuildBr(builder_, loop);
        LLVMPositionBuilderAtEnd(builder_, loop);
        const Vec frame = startPhi(parameter(function, Begin), before);
        body(frame);
        const Vec next = code_.vec(LLVMBuildNUWAdd(builder_, frame.ref, code_.whole(stride).ref, ""));
        closePhi(frame, next);
        LLVMBasicBlockRef after = code_.addBlock();
        const Vec end = parameter(function, End);
        LLVMBuildCondBr(builder_, (stride == 1 ? isUnequal(next, end) : next < end).ref, loop, after);
        LLVMPositionBuilderAtEnd(builder_, after);
    }

    Vec startPhi(Vec first, LLVMBasicBlockRef from) {
        LLVMValueRef phi = LLVMBuildPhi(builder_, first.type(), "");
        LLVMAddIncoming(phi, &first.ref, &from, 1);
        return code_.vec(phi);
    }

    void closePhi(Vec phi, Vec next) {
        LLVMBasicBlockRef from = LLVMGetInsertBlock(builder_);
        LLVMAddIncoming(phi.ref, &next.ref, &from, 1);
    }

    /// LLVM drops the addresses of the channels that a part does not use.
    Scope scopeOf(LLVMValueRef function, Rate rate) {
        const auto channels = [&](EntryParameter list, std::size_t count) {
            std::vector<LLVMValueRef> starts(rate == Rate::Frame ? count : 0);
            for (std::size_t i = 0; i < starts.size(); ++i) {
                LLVMValueRef entry =
                    code_.address(LLVMGetParam(function, list), i * sizeof(float*), code_.bytePointer());
                starts[i] = code_.load(entry, code_.bytePointer()).ref;
            }
            return starts;
        };
        Scope scope;
        scope.group = LLVMGetParam(function, Group);
        scope.shared = LLVMGetParam(function, Shared);
        scope.buffers = LLVMCountParams(function) > Buffers ? LLVMGetParam(function, Buffers) : nullptr;
        scope.inputs = channels(Inputs, unit_.program.inputs);
        scope.outputs = channels(Outputs, unit_.program.outputs.size());
        return scope;
    }

    /// The states to keep in registers for the length of a run. Beyond some number, LLVM would only
    /// move them to the stack and back.
    std::vector<Id> registerStates(int part, std::size_t vectors) const {
        std::vector<Id> states;
        for (const Step& step : unit_.plan.parts[part].steps)
            if (step.kind == Step::Kind::Advance)
                states.push_back(step.id);
        const bool has32 = code_.set() == InstructionSet::Avx512 || code_.set() == InstructionSet::Neon;
        states.resize(std::min(states.size(), (has32 ? 24 : 12) / vectors));
        return states;
    }

    void emitPart(LLVMValueRef function, int part, bool loops) {
        Scope scope = scopeOf(function, unit_.plan.parts[part].rate);
        const bool acrossFrames = unit_.plan.parts[part].acrossFrames;
        std::vector<StepEmitter> vectors;
        for (int lane = 0; lane < unit_.layout.lanes; lane += code_.width())
            vectors.emplace_back(unit_, scope, part, lane);
        const auto emitSteps = [&](Vec frame) {
            scope.frame = frame;
            scope.spanFrame = frame - parameter(function, Begin);
            scope.position = parameter(function, Position) + frame;
            if (acrossFrames)
                scope.inSpan = code_.laneNumbers() < code_.broadcast(parameter(function, End) - frame);
            for (const Step& step : unit_.plan.parts[part].steps)
                for (StepEmitter& vector : vectors)
                    vector.emit(step);
        };
        if (!loops)
            return emitSteps(parameter(function, Begin));

        struct Kept {
            StepEmitter* vector;
            Id state;
            Vec value;
        };
        std::vector<Kept> kept;
        for (const Id state : registerStates(part, vectors.size()))
            for (StepEmitter& vector : vectors)
                kept.push_back({&vector, state, vector.loadState(state)});
        LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
        emitLoop(function, acrossFrames ? code_.width() : 1, [&](Vec frame) {
            for (auto& [vector, state, value] : kept)
                vector->keepInRegister(state, value = startPhi(value, before));
            emitSteps(frame);
            for (const auto& [vector, state, value] : kept)
                closePhi(value, vector->inRegister(state));
        });
        for (const auto& [vector, state, value] : kept)
            vector->storeState(state, vector->inRegister(state));
    }

    const Unit& unit_;
    Code& code_;
    LLVMBuilderRef builder_;
};

} // namespace

void emitEntryPoints(const Unit& unit) {
    EntryEmitter emitter(unit);
    emitter.emit(controlEntry, Rate::Control);
    emitter.emit(clockEntry, Rate::Clocked);
    emitter.emit(frameEntry, Rate::Frame);
}

} // namespace rabatz::signal
