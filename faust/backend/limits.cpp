#include "faust/backend/module.hpp"
#include "faust/backend/refusals.hpp"

#include <fmt/format.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>

#include <map>
#include <sstream>

namespace rabatz::faust {
namespace {

/// Each signature is the result and then the arguments, `f` for a float and `i` for an int.
std::map<std::string, std::string> mathsSignatures() {
    const std::pair<const char*, const char*> families[] = {
        {"ff", "acosf acoshf asinf asinhf atanf atanhf cbrtf ceilf cosf coshf erfcf erff exp10f exp2f expf "
               "expm1f fabsf floorf j0f j1f lgammaf log10f log1pf log2f logbf logf nearbyintf rintf roundf "
               "sinf sinhf sqrtf tanf tanhf tgammaf truncf y0f y1f"},
        {"fff", "atan2f copysignf fdimf fmaxf fminf fmodf hypotf nextafterf powf remainderf"},
        {"ffff", "fmaf"},
        {"ffi", "ldexpf scalbnf"},
        {"fif", "jnf ynf"},
        {"if", "ilogbf isinff isnanf"},
        {"ii", "abs"},
    };
    std::map<std::string, std::string> signatures;
    for (const auto& [signature, names] : families) {
        std::istringstream list(names);
        for (std::string name; list >> name;)
            signatures[name] = signature;
    }
    return signatures;
}

std::string signatureOf(const llvm::Function& function) {
    std::string signature;
    for (const auto* type : function.getFunctionType()->subtypes())
        signature += type->isFloatTy() ? 'f' : type->isIntegerTy(32) ? 'i' : '?';
    return signature;
}

/// libfaust allocates a table's generator while it fills the table. No foreign function can take or give
/// a pointer, so the type tells the two apart.
bool isOwnAllocator(const llvm::Function& function) {
    return (function.getName() == "calloc" || function.getName() == "free") &&
           llvm::any_of(function.getFunctionType()->subtypes(),
                        [](auto* type) { return type->isPointerTy(); });
}

/// Counts in a double, because the sizes that a program can ask for overflow an integer.
double numbersIn(const llvm::Type* type) {
    // libfaust makes an empty table a null pointer, and then uses it.
    if (type->isPointerTy() ||
        (type->isArrayTy() && static_cast<std::int32_t>(type->getArrayNumElements()) <= 0))
        throw SourceError("a table's size must be above 0");
    if (type->isArrayTy())
        return static_cast<double>(type->getArrayNumElements()) * numbersIn(type->getArrayElementType());
    if (!type->isStructTy())
        return 1;
    double sum = 0;
    for (const auto* field : type->subtypes())
        sum += numbersIn(field);
    return sum;
}

} // namespace

void confineForeignSymbols(llvm::Module& module) {
    // Tables are arrays. A lone number is libfaust's stand-in for an fconstant or an fvariable.
    for (const auto& global : module.globals())
        if (!global.getValueType()->isArrayTy())
            throw SourceError(
                fmt::format("the foreign constant or variable {} is not allowed", global.getName().str()),
                global.getName().str());

    const auto signatures = mathsSignatures();
    for (auto& function : llvm::make_early_inc_range(module)) {
        if (!function.isDeclaration() || function.isIntrinsic() || isOwnAllocator(function))
            continue;
        const auto name = function.getName().str();
        // maths.lib names some functions by their double versions, and passes them floats.
        const auto known = signatures.find(signatures.contains(name) ? name : name + "f");
        if (known == signatures.end())
            throw foreignFunctionError(name);
        if (known->second != signatureOf(function))
            throw SourceError(fmt::format("the foreign function {} is declared with the wrong types", name),
                              name);
        if (known->first != name) {
            function.replaceAllUsesWith(
                module.getOrInsertFunction(known->first, function.getFunctionType()).getCallee());
            function.eraseFromParent();
        }
    }
}

void measureState(const llvm::Module& module, CompiledProgram& program) {
    double numbers = 0;
    for (const auto* type : module.getIdentifiedStructTypes())
        numbers += numbersIn(type);
    for (const auto& global : module.globals())
        if (!global.isConstant())
            numbers += numbersIn(global.getValueType());
    if (numbers * sizeof(float) > static_cast<double>(audio::maxNodeBytes))
        throw SourceError("its delay lines and tables need more than the limit of 1 GiB of state");

    const auto* state = module.getFunction(computeSymbol)->getArg(0)->getType()->getPointerElementType();
    program.info.bytesPerVoice = static_cast<std::size_t>(numbersIn(state)) * sizeof(float);
    // At worst, a sound passes through every line in turn.
    for (const auto* field : state->subtypes())
        if (field->isArrayTy())
            program.info.memoryFrames += static_cast<audio::Frame>(field->getArrayNumElements()) - 1;
}

} // namespace rabatz::faust
