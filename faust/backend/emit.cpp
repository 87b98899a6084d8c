#include "faust/backend/module.hpp"

#include <fmt/format.h>
#include <llvm-c/Core.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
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

/// `ma.BS` reads the length of the run, which depends on where events fall. It gets a constant instead.
void fixBlockSize(llvm::Function& compute) {
    auto* count = compute.getArg(1);
    count->replaceUsesWithIf(llvm::ConstantInt::get(count->getType(), audio::maxRunFrames), [](llvm::Use& use) {
        return !llvm::cast<llvm::Instruction>(use.getUser())->getParent()->getName().startswith("test_block");
    });
}

void prepareFunction(llvm::Function& function) {
    const auto name = function.getName();
    if (name != computeSymbol && name != fillTablesSymbol && name != setConstantsSymbol &&
        name != clearStateSymbol)
        function.setLinkage(llvm::GlobalValue::InternalLinkage);
    function.addFnAttr("reciprocal-estimates", "none");
    function.addFnAttr("prefer-vector-width", "256");
    // A NaN must reach the output, where the engine sees it, and not count as impossible.
    for (auto& instruction : llvm::instructions(function)) {
        if (llvm::isa<llvm::FPMathOperator>(instruction) && !llvm::isa<llvm::IntrinsicInst>(instruction)) {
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

void optimiseModule(llvm::Module& module, LLVMTargetMachineRef machine) {
    const auto options = ownedHandle(LLVMCreatePassBuilderOptions(), LLVMDisposePassBuilderOptions);
    // Copies of a loop's body could round differently, so that the samples would depend on the block size.
    LLVMPassBuilderOptionsSetLoopUnrolling(options.get(), 0);
    LLVMPassBuilderOptionsSetLoopInterleaving(options.get(), 0);
    LLVMPassBuilderOptionsSetLoopVectorization(options.get(), 1);
    LLVMPassBuilderOptionsSetSLPVectorization(options.get(), 0);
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
    fixBlockSize(compute);
    optimiseModule(module, machine.get());
    pinArithmeticIfVectorised(compute);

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
