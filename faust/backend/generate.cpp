#include "faust/backend/module.hpp"
#include "faust/backend/refusals.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/Pass.h>
#include <llvm/Transforms/IPO/PassManagerBuilder.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <faust/dsp/llvm-dsp.h>

namespace rabatz::faust {
namespace {

constexpr const char* descriptionSymbol = "getJSONmydsp";

/// libfaust has no call that generates a module without also compiling and linking it, unchecked.
/// So this pass goes first in its optimiser, takes a copy, and leaves it empty functions to compile.
class TakeModule : public llvm::FunctionPass {
public:
    explicit TakeModule(const std::function<void(llvm::Module&)>& use) : FunctionPass(id), use_(use) {}

    bool doInitialization(llvm::Module& module) override {
        use_(*llvm::CloneModule(module));
        for (auto& function : module) {
            if (function.isDeclaration() || function.getName() == descriptionSymbol)
                continue;
            function.deleteBody();
            auto& context = module.getContext();
            auto* result = function.getReturnType();
            llvm::ReturnInst::Create(context,
                                     result->isVoidTy() ? nullptr : llvm::Constant::getNullValue(result),
                                     llvm::BasicBlock::Create(context, "", &function));
        }
        return true;
    }

    bool runOnFunction(llvm::Function& /*function*/) override { return false; }

private:
    static inline char id = 0;
    const std::function<void(llvm::Module&)>& use_;
};

} // namespace

void generateModule(const StagedSources& sources, const std::function<void(llvm::Module&)>& use) {
    bool used = false;
    std::exception_ptr failure;
    // LLVM is not built for exceptions to pass through it.
    const std::function<void(llvm::Module&)> useOnce = [&](llvm::Module& module) {
        try {
            if (!std::exchange(used, true))
                use(module);
        } catch (...) {
            failure = std::current_exception();
        }
    };
    const llvm::RegisterStandardPasses hook(
        llvm::PassManagerBuilder::EP_EarlyAsPossible,
        [&useOnce](const llvm::PassManagerBuilder& /*builder*/, llvm::legacy::PassManagerBase& passes) {
            passes.add(new TakeModule(useOnce));
        });

    const auto folder = standardLibraryFolder().string();
    const char* arguments[] = {"-I", folder.c_str()};
    std::string error;
    if (auto* factory =
            createDSPFactoryFromString(StagedSources::name(), sources.text(), 2, arguments, "", error, 1))
        deleteDSPFactory(factory);

    if (failure)
        std::rethrow_exception(failure);
    if (used)
        return;
    if (error.find("soundfile") != std::string::npos && error.find("syntax error") == std::string::npos &&
        error.find("undefined symbol") == std::string::npos)
        throw soundfileError();
    if (const auto quote = error.find('\''); error.find("calling foreign function '") != std::string::npos)
        throw foreignFunctionError(error.substr(quote + 1, error.find('\'', quote + 1) - quote - 1));
    throw SourceError(error.empty() ? "libfaust gave no code" : error);
}

std::string descriptionOf(const llvm::Module& module) {
    llvm::StringRef text;
    if (const auto* function = module.getFunction(descriptionSymbol))
        for (const auto& block : *function)
            if (const auto* exit = llvm::dyn_cast<llvm::ReturnInst>(block.getTerminator()))
                llvm::getConstantStringInfo(exit->getReturnValue(), text);
    return text.str();
}

} // namespace rabatz::faust
