#include "faust/backend/module.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>

#include <set>

namespace rabatz::faust {
namespace {

/// The number of the field of the function's first argument that `address` names, or null.
const llvm::Value* fieldAt(const llvm::Value* address, const llvm::Function& function) {
    const auto* field = llvm::dyn_cast<llvm::GetElementPtrInst>(address);
    const bool isField =
        field != nullptr && field->getPointerOperand() == function.getArg(0) && field->getNumIndices() == 2;
    return isField ? field->getOperand(2) : nullptr;
}

} // namespace

void giveTablesTheSampleRate(llvm::Module& module) {
    for (auto& function : module) {
        if (!function.getName().startswith("instanceInitmydspSIG") || function.arg_size() != 2)
            continue;
        // The rate is the one whole number that a filler's set-up reads without having stored it.
        std::set<const llvm::Value*> stored{nullptr};
        for (auto& instruction : llvm::instructions(function)) {
            if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction))
                stored.insert(fieldAt(store->getPointerOperand(), function));
            auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction);
            if (load != nullptr && load->getType() == function.getArg(1)->getType() &&
                !stored.contains(fieldAt(load->getPointerOperand(), function)))
                load->replaceAllUsesWith(function.getArg(1));
        }
    }
}

} // namespace rabatz::faust
