#include "faust/backend/module.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include <map>
#include <optional>

namespace rabatz::faust {
namespace {

/// A field of the state, or a table that all voices share.
struct StateVariable {
    const llvm::Value* owner = nullptr;
    std::uint64_t offset = 0;
    llvm::Type* type = nullptr;
};

/// libfaust reaches into an array with a step of its own, after the one that finds the array.
llvm::GEPOperator* asArrayStep(llvm::Value* address) {
    auto* step = llvm::dyn_cast<llvm::GEPOperator>(address);
    return step != nullptr && step->getNumIndices() == 1 ? step : nullptr;
}

std::optional<StateVariable> variableAt(llvm::Value* address, const llvm::DataLayout& layout) {
    if (auto* step = asArrayStep(address))
        address = step->getPointerOperand();
    llvm::APInt offset(layout.getIndexSizeInBits(0), 0);
    const auto* owner = address->stripAndAccumulateConstantOffsets(layout, offset, true);
    if (const auto* table = llvm::dyn_cast<llvm::GlobalVariable>(owner))
        return StateVariable{owner, 0, table->getValueType()};
    auto* state = llvm::dyn_cast<llvm::StructType>(owner->getType()->getPointerElementType());
    if (state == nullptr || !llvm::isa<llvm::Argument>(owner))
        return std::nullopt;
    const auto* fields = layout.getStructLayout(state);
    const auto field = fields->getElementContainingOffset(offset.getZExtValue());
    return StateVariable{owner, fields->getElementOffset(field), state->getElementType(field)};
}

/// The guards do not branch: they swap in a safe operand and raise a flag, which is read on the way out.
class FunctionGuard {
public:
    explicit FunctionGuard(llvm::Function& function)
        : function_(function), layout_(function.getParent()->getDataLayout()),
          builder_(&function.getEntryBlock().front()), metadata_(function.getContext()) {}

    void apply() {
        std::vector<llvm::Instruction*> original;
        for (auto& instruction : llvm::instructions(function_))
            original.push_back(&instruction);
        trapped_ = builder_.CreateAlloca(builder_.getInt1Ty());
        builder_.CreateStore(builder_.getFalse(), trapped_);

        for (auto* instruction : original)
            markVariable(*instruction);
        for (auto* instruction : original) {
            builder_.SetInsertPoint(instruction);
            if (instruction->isIntDivRem())
                guardDivision(*instruction);
            else if (asArrayStep(instruction) != nullptr)
                guardIndex(*instruction);
            else if (llvm::isa<llvm::FPToSIInst>(instruction))
                freezeResult(*instruction);
            else if (llvm::isa<llvm::ReturnInst>(instruction))
                reportBefore(*instruction);
        }
    }

private:
    void trapIf(llvm::Value* condition) {
        builder_.CreateStore(
            builder_.CreateOr(builder_.CreateLoad(builder_.getInt1Ty(), trapped_), condition), trapped_);
    }

    // Operands are frozen because an int made from a float that is out of range is poison,
    // for which the optimiser may drop a check.
    void guardDivision(llvm::Instruction& division) {
        auto* type = division.getType();
        auto* dividend = builder_.CreateFreeze(division.getOperand(0));
        auto* divisor = builder_.CreateFreeze(division.getOperand(1));
        auto* byZero = builder_.CreateIsNull(divisor);
        trapIf(byZero);
        // The lowest integer over -1 faults too. Over 1, it gives the result that wrapping would.
        auto* overflows = builder_.CreateAnd(
            builder_.CreateICmpEQ(
                dividend, builder_.getInt(llvm::APInt::getSignedMinValue(type->getIntegerBitWidth()))),
            builder_.CreateICmpEQ(divisor, llvm::ConstantInt::getSigned(type, -1)));
        division.setOperand(0, dividend);
        division.setOperand(1, builder_.CreateSelect(builder_.CreateOr(byZero, overflows),
                                                     llvm::ConstantInt::get(type, 1), divisor));
    }

    void guardIndex(llvm::Instruction& step) {
        const auto array = variableAt(&step, layout_);
        if (!array || !array->type->isArrayTy())
            return;
        const auto length = array->type->getArrayNumElements();
        auto* index = step.getOperand(1);
        if (const auto* fixed = llvm::dyn_cast<llvm::ConstantInt>(index);
            fixed && fixed->getZExtValue() < length)
            return;
        // A ring's index is masked. Freezing it before the mask lets the optimiser see that it needs no
        // check.
        if (auto* mask = llvm::dyn_cast<llvm::BinaryOperator>(index);
            mask != nullptr && mask->getOpcode() == llvm::Instruction::And)
            index = builder_.CreateAnd(builder_.CreateFreeze(mask->getOperand(0)),
                                       builder_.CreateFreeze(mask->getOperand(1)));
        else
            index = builder_.CreateFreeze(index);
        auto* outside = builder_.CreateICmpUGE(index, llvm::ConstantInt::get(index->getType(), length));
        trapIf(outside);
        step.setOperand(1,
                        builder_.CreateSelect(outside, llvm::ConstantInt::get(index->getType(), 0), index));
    }

    /// Likewise for an index that libfaust clamps after making it from a float.
    void freezeResult(llvm::Instruction& conversion) {
        builder_.SetInsertPoint(conversion.getNextNode());
        auto* frozen = builder_.CreateFreeze(&conversion);
        conversion.replaceUsesWithIf(frozen, [frozen](llvm::Use& use) { return use.getUser() != frozen; });
    }

    void reportBefore(llvm::Instruction& exit) {
        auto* flag = builder_.CreateLoad(builder_.getInt1Ty(), trapped_);
        builder_.SetInsertPoint(llvm::SplitBlockAndInsertIfThen(flag, &exit, false));
        builder_.CreateCall(function_.getParent()->getOrInsertFunction(trapSymbol, builder_.getVoidTy()))
            ->setDoesNotThrow();
    }

    /// With every index checked, no variable overlaps another. Told so, LLVM keeps state in registers.
    void markVariable(llvm::Instruction& access) {
        auto* address = llvm::getLoadStorePointerOperand(&access);
        if (address == nullptr || function_.getName() != computeSymbol)
            return;
        // All else, such as the channels' buffers, counts as one more variable.
        const auto variable = variableAt(address, layout_).value_or(StateVariable{});
        auto& tag = tags_[{variable.owner, variable.offset}];
        if (tag == nullptr) {
            auto* type = metadata_.createTBAAScalarTypeNode(std::to_string(tags_.size()),
                                                            metadata_.createTBAARoot("state"));
            tag = metadata_.createTBAAStructTagNode(type, type, 0);
        }
        access.setMetadata(llvm::LLVMContext::MD_tbaa, tag);
    }

    llvm::Function& function_;
    const llvm::DataLayout& layout_;
    llvm::IRBuilder<> builder_;
    llvm::MDBuilder metadata_;
    llvm::Value* trapped_ = nullptr;
    std::map<std::pair<const llvm::Value*, std::uint64_t>, llvm::MDNode*> tags_;
};

bool storesOnlyZeros(const llvm::Function& function) {
    return llvm::all_of(llvm::instructions(function), [](const llvm::Instruction& instruction) {
        const auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
        if (store == nullptr || llvm::isa<llvm::AllocaInst>(store->getPointerOperand()))
            return !llvm::isa<llvm::CallInst>(instruction);
        const auto* value = llvm::dyn_cast<llvm::Constant>(store->getValueOperand());
        return value != nullptr && value->isNullValue();
    });
}

} // namespace

void addGuards(llvm::Module& module) {
    // The state starts out zeroed, and this function's many loops are slow to compile.
    if (auto* clear = module.getFunction(clearStateSymbol); clear != nullptr && storesOnlyZeros(*clear))
        clear->eraseFromParent();
    for (auto& function : module)
        if (!function.isDeclaration())
            FunctionGuard(function).apply();
}

} // namespace rabatz::faust
