#include "faust/backend/module.hpp"

#include <fmt/format.h>
#include <llvm-c/Core.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <llvm/Support/Host.h>

#include <set>

namespace rabatz::faust {
namespace {

struct HostCpu {
    std::string name;
    std::string features;
};

HostCpu findHostCpu() {
    llvm::StringMap<bool> found;
    llvm::sys::getHostCPUFeatures(found);
    std::set<std::string> features;
    for (const auto& feature : found)
        features.insert((feature.getValue() ? "+" : "-") + feature.getKey().str());
    auto name = llvm::sys::getHostCPUName().str();
    // LLVM calls every CPU newer than itself generic, and would tune for a very old one.
    if (name == "generic" && features.contains("+avx2"))
        name = "haswell";
    return {name, fmt::format("{}", fmt::join(features, ","))};
}

template <typename Handle>
auto ownedHandle(Handle* handle, void (*dispose)(Handle*)) {
    return std::unique_ptr<Handle, void (*)(Handle*)>(handle, dispose);
}

[[noreturn]] void throwLlvmMessage(char* message) {
    throw SourceError(fmt::format("LLVM failed: {}", ownedHandle(message, LLVMDisposeMessage).get()));
}

auto makeHostMachine(const std::string& triple) {
    LLVMTargetRef target = nullptr;
    char* message = nullptr;
    if (LLVMGetTargetFromTriple(triple.c_str(), &target, &message) != 0)
        throwLlvmMessage(message);
    const auto cpu = findHostCpu();
    return ownedHandle(LLVMCreateTargetMachine(target, triple.c_str(), cpu.name.c_str(), cpu.features.c_str(),
                                               LLVMCodeGenLevelAggressive, LLVMRelocPIC, LLVMCodeModelSmall),
                       LLVMDisposeTargetMachine);
}

/// The block that tests whether frames are left: libfaust's only loop whose bound is the count of frames.
llvm::BasicBlock* frameLoopOf(llvm::Function& compute) {
    for (auto* user : compute.getArg(1)->users())
        if (auto* block = llvm::cast<llvm::Instruction>(user)->getParent();
            block->getName().startswith("test_block"))
            return block;
    return nullptr;
}

/// Keeps the samples the same however time is cut into runs.
void ignoreBlockSize(llvm::Function& compute) {
    auto* loop = frameLoopOf(compute);
    if (loop == nullptr)
        return;
    // `ma.BS` reads the count too.
    auto* count = compute.getArg(1);
    count->replaceUsesWithIf(
        llvm::ConstantInt::get(count->getType(), audio::maxRunFrames),
        [loop](llvm::Use& use) { return llvm::cast<llvm::Instruction>(use.getUser())->getParent() != loop; });
    // Copies of the loop's body could each round in their own way.
    auto& context = compute.getContext();
    auto* hints = llvm::MDNode::getDistinct(
        context,
        {nullptr, llvm::MDNode::get(context, llvm::MDString::get(context, "llvm.loop.unroll.disable"))});
    hints->replaceOperandWith(0, hints);
    for (auto* block : llvm::predecessors(loop))
        if (block != loop->getPrevNode())
            block->getTerminator()->setMetadata(llvm::LLVMContext::MD_loop, hints);
}

bool isNotFinite(const llvm::Use& operand) {
    const auto* constant = llvm::dyn_cast<llvm::ConstantFP>(operand.get());
    return constant != nullptr && !constant->getValueAPF().isFinite();
}

void prepareFunction(llvm::Function& function) {
    const auto name = function.getName();
    if (name != computeSymbol && name != fillTablesSymbol && name != setConstantsSymbol &&
        name != clearStateSymbol)
        function.setLinkage(llvm::GlobalValue::InternalLinkage);
    function.addFnAttr("reciprocal-estimates", "none");
    function.addFnAttr("prefer-vector-width", "256");
    // Fast-math would drop such an operation and leave the output unwritten, where the engine should see it.
    for (auto& instruction : llvm::instructions(function)) {
        if (llvm::isa<llvm::FPMathOperator>(instruction) &&
            llvm::any_of(instruction.operands(), isNotFinite)) {
            instruction.setHasNoNaNs(false);
            instruction.setHasNoInfs(false);
        }
    }
}

/// A frame must come out the same from a vector loop and from the scalar loop that finishes its job.
void pinArithmeticIfVectorised(llvm::Function& compute) {
    if (llvm::none_of(compute, [](const auto& block) { return block.getName().startswith("vector.body"); }))
        return;
    for (auto& instruction : llvm::instructions(compute)) {
        if (llvm::isa<llvm::FPMathOperator>(instruction)) {
            instruction.setHasAllowReassoc(false);
            instruction.setHasAllowReciprocal(false);
            instruction.setHasAllowContract(false);
        }
    }
}

bool callsFunction(const llvm::Value& value, llvm::StringRef name) {
    const auto* call = llvm::dyn_cast<llvm::CallInst>(&value);
    return call != nullptr && call->getCalledOperand()->getName() == name;
}

/// The sine and cosine of one angle become one call, but only where they are in the same block.
void pairSinesWithCosines(llvm::Function& compute) {
    const llvm::DominatorTree order(compute);
    std::vector<std::pair<llvm::Instruction*, llvm::Instruction*>> pairs;
    for (auto& sine : llvm::instructions(compute))
        if (callsFunction(sine, "sinf") && llvm::isa<llvm::Instruction>(sine.getOperand(0)))
            for (auto* user : sine.getOperand(0)->users())
                if (callsFunction(*user, "cosf"))
                    pairs.emplace_back(&sine, llvm::cast<llvm::Instruction>(user));
    for (const auto& [sine, cosine] : pairs) {
        if (order.dominates(sine, cosine))
            cosine->moveAfter(sine);
        else if (order.dominates(cosine, sine))
            sine->moveAfter(cosine);
    }
}

void optimiseModule(llvm::Module& module, LLVMTargetMachineRef machine) {
    const auto options = ownedHandle(LLVMCreatePassBuilderOptions(), LLVMDisposePassBuilderOptions);
    LLVMPassBuilderOptionsSetLoopUnrolling(options.get(), 1);
    LLVMPassBuilderOptionsSetLoopInterleaving(options.get(), 1);
    LLVMPassBuilderOptionsSetLoopVectorization(options.get(), 1);
    if (auto* error = LLVMRunPasses(llvm::wrap(&module), "default<O2>", machine, options.get()))
        throw SourceError(ownedHandle(LLVMGetErrorMessage(error), LLVMDisposeErrorMessage).get());
}

} // namespace

std::string emitObject(llvm::Module& module) {
    const auto machine = makeHostMachine(llvm::sys::getProcessTriple());
    for (auto& function : module)
        if (!function.isDeclaration())
            prepareFunction(function);
    auto& compute = *module.getFunction(computeSymbol);
    compute.addParamAttr(0, llvm::Attribute::NoAlias);
    compute.addDereferenceableParamAttr(
        0, module.getDataLayout().getTypeAllocSize(compute.getArg(0)->getType()->getPointerElementType()));
    ignoreBlockSize(compute);
    optimiseModule(module, machine.get());
    pinArithmeticIfVectorised(compute);
    pairSinesWithCosines(compute);

    char* message = nullptr;
    LLVMMemoryBufferRef buffer = nullptr;
    if (LLVMTargetMachineEmitToMemoryBuffer(machine.get(), llvm::wrap(&module), LLVMObjectFile, &message,
                                            &buffer) != 0)
        throwLlvmMessage(message);
    const auto object = ownedHandle(buffer, LLVMDisposeMemoryBuffer);
    return {LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer)};
}

std::string codeGeneratorVersion() {
    const auto cpu = findHostCpu();
    return fmt::format("LLVM {}, {} {}", LLVM_VERSION_STRING, cpu.name, cpu.features);
}

} // namespace rabatz::faust
