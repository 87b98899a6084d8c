#include "signal/jit/emitter.hpp"

#include <algorithm>

namespace rabatz::signal {
namespace {

/// The parameters of an EntryPoint.
enum EntryParameter : unsigned { Group, Shared, Inputs, Outputs, Begin, End, Position };

class EntryEmitter {
public:
    explicit EntryEmitter(const Unit& unit) : unit_(unit), code_(unit.code), builder_(unit.code.builder()) {}

    void emit(const char* name, Rate rate) {
        std::vector<int> parts;
        for (int part = 0; part < std::ssize(unit_.plan.parts); ++part)
            if (unit_.plan.parts[part].rate == rate)
                parts.push_back(part);
        LLVMValueRef entry = define(name, [&](LLVMValueRef self) {
            if (parts.size() == 1)
                return emitPart(self, parts.front(), rate == Rate::Frame);
            if (rate == Rate::Frame)
                return emitLoop(self, [&](Vec frame) { callParts(self, parts, frame.ref); });
            callParts(self, parts, LLVMGetParam(self, Begin));
        });
        LLVMSetLinkage(entry, LLVMExternalLinkage);
    }

private:
    LLVMValueRef define(const std::string& name, const std::function<void(LLVMValueRef)>& body) {
        LLVMTypeRef pointer = code_.bytePointer();
        LLVMTypeRef whole = code_.scalarType(Type::Int32);
        return code_.define(name, LLVMVoidTypeInContext(code_.context()),
                            {pointer, pointer, pointer, pointer, whole, whole, whole},
                            [&](LLVMValueRef self) {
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

    void callParts(LLVMValueRef caller, const std::vector<int>& parts, LLVMValueRef frame) {
        std::vector<LLVMValueRef> args(Position + 1);
        LLVMGetParams(caller, args.data());
        args[Begin] = frame;
        for (const int part : parts)
            code_.call(define("part", [&](LLVMValueRef self) { emitPart(self, part, false); }), args);
    }

    /// `body` is emitted first thing in the loop's block, so it may begin with phis.
    void emitLoop(LLVMValueRef function, const std::function<void(Vec)>& body) {
        LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
        LLVMBasicBlockRef loop = code_.addBlock();
        LLVMBuildBr(builder_, loop);
        LLVMPositionBuilderAtEnd(builder_, loop);
        const Vec frame = startPhi(code_.vec(LLVMGetParam(function, Begin)), before);
        body(frame);
        const Vec next = code_.vec(LLVMBuildNUWAdd(builder_, frame.ref, code_.whole(1).ref, ""));
        closePhi(frame, next);
        LLVMBasicBlockRef after = code_.addBlock();
        LLVMBuildCondBr(builder_, isUnequal(next, code_.vec(LLVMGetParam(function, End))).ref, loop, after);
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

    Scope scopeOf(LLVMValueRef function, int part) {
        Scope scope;
        scope.group = LLVMGetParam(function, Group);
        scope.shared = LLVMGetParam(function, Shared);
        scope.inputs.resize(unit_.program.inputs);
        scope.outputs.resize(unit_.program.outputs.size());
        const auto channel = [&](EntryParameter list, int index) {
            LLVMValueRef entry =
                code_.address(LLVMGetParam(function, list), index * sizeof(float*), code_.bytePointer());
            return code_.load(entry, code_.bytePointer()).ref;
        };
        for (const Step& step : unit_.plan.parts[part].steps) {
            if (step.kind == Step::Kind::Output)
                scope.outputs[step.id] = channel(Outputs, step.id);
            else if (const Node& node = unit_.program.nodes[step.id]; node.op == Op::Input)
                scope.inputs[node.index] = channel(Inputs, node.index);
        }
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
        Scope scope = scopeOf(function, part);
        std::vector<StepEmitter> vectors;
        for (int lane = 0; lane < unit_.layout.lanes; lane += code_.width())
            vectors.emplace_back(unit_, scope, part, lane);
        const auto emitSteps = [&](Vec frame) {
            scope.frame = frame;
            scope.position = code_.vec(LLVMGetParam(function, Position)) + frame;
            for (const Step& step : unit_.plan.parts[part].steps)
                for (StepEmitter& vector : vectors)
                    vector.emit(step);
        };
        if (!loops)
            return emitSteps(code_.vec(LLVMGetParam(function, Begin)));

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
        emitLoop(function, [&](Vec frame) {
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
