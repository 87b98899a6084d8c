#include "signal/jit/target.hpp"

#include <llvm-c/Analysis.h>
#include <llvm-c/Core.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>

#include <algorithm>
#include <mutex>

namespace rabatz::signal {
namespace {

struct TargetFacts {
    std::string_view name;
    const char* triple;
    /// A level and never a model, since LLVM does not know CPUs that are newer than itself.
    const char* cpu;
    int width;
};

const TargetFacts& factsOf(InstructionSet set) {
    static constexpr TargetFacts facts[] = {{"sse2", "x86_64-unknown-linux-gnu", "x86-64", 4},
                                            {"avx2", "x86_64-unknown-linux-gnu", "x86-64-v3", 8},
                                            {"avx512", "x86_64-unknown-linux-gnu", "x86-64-v4", 16},
                                            {"neon", "aarch64-unknown-linux-gnu", "generic", 4}};
    return facts[static_cast<int>(set)];
}

/// Frees a message of LLVM's, and throws it if the call that set it failed.
void checkMessage(bool failed, char* const& message) {
    const std::string text = failed && message != nullptr ? message : "";
    LLVMDisposeMessage(message);
    if (failed)
        throw std::runtime_error("LLVM could not compile the program: " + text);
}

void startTargets() {
    static std::once_flag once;
    std::call_once(once, [] {
        LLVMInitializeAllTargetInfos();
        LLVMInitializeAllTargets();
        LLVMInitializeAllTargetMCs();
        LLVMInitializeAllAsmPrinters();
    });
}

void startHostTarget() {
    static std::once_flag once;
    std::call_once(once, [] {
        LLVMInitializeNativeTarget();
        LLVMInitializeNativeAsmPrinter();
    });
}

} // namespace

std::vector<InstructionSet> hostInstructionSets() {
#if defined(__x86_64__)
    std::vector<InstructionSet> sets{InstructionSet::Sse2};
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2"))
        return sets;
    sets.push_back(InstructionSet::Avx2);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl"))
        sets.push_back(InstructionSet::Avx512);
    return sets;
#elif defined(__aarch64__)
    return {InstructionSet::Neon};
#else
#error "The signal compiler supports x86-64 and AArch64"
#endif
}

std::string_view nameOf(InstructionSet set) {
    return factsOf(set).name;
}

int widthOf(InstructionSet set) {
    return factsOf(set).width;
}

bool hostRuns(InstructionSet set) {
    const std::vector<InstructionSet> sets = hostInstructionSets();
    return std::find(sets.begin(), sets.end(), set) != sets.end();
}

std::string objectFileOf(LLVMModuleRef module, InstructionSet set, bool quickly) {
    startHostTarget();
    if (!hostRuns(set))
        startTargets();
    const TargetFacts& facts = factsOf(set);
    char* message = nullptr;
    LLVMTargetRef target = nullptr;
    checkMessage(LLVMGetTargetFromTriple(facts.triple, &target, &message), message);
    const std::unique_ptr<LLVMOpaqueTargetMachine, decltype(&LLVMDisposeTargetMachine)> machine(
        LLVMCreateTargetMachine(target, facts.triple, facts.cpu, "",
                                quickly ? LLVMCodeGenLevelNone : LLVMCodeGenLevelDefault, LLVMRelocPIC,
                                LLVMCodeModelSmall),
        LLVMDisposeTargetMachine);
    LLVMSetTarget(module, facts.triple);
    checkMessage(LLVMVerifyModule(module, LLVMReturnStatusAction, &message), message);

    message = nullptr;
    LLVMMemoryBufferRef buffer = nullptr;
    checkMessage(
        LLVMTargetMachineEmitToMemoryBuffer(machine.get(), module, LLVMObjectFile, &message, &buffer),
        message);
    std::string object(LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
    LLVMDisposeMemoryBuffer(buffer);
    return object;
}

} // namespace rabatz::signal
