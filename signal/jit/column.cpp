#include "signal/jit/column.hpp"

namespace rabatz::signal {

Column::Column(Code& code, LLVMValueRef memory, std::uint64_t offset, Type type, int lanes)
    : code_(code), start_(code.address(memory, offset, code.scalarType(type))), type_(type), lanes_(lanes) {}

Vec Column::read(Vec row) const {
    if (lanes_ == 1 && row.type() != code_.scalarType(Type::Int32))
        return gather(row);
    return byRows(
        row,
        [&](LLVMValueRef entry) {
            return lanes_ == 1 ? code_.broadcast(code_.load(entry, code_.scalarType(type_)))
                               : code_.load(entry, code_.typeOf(type_));
        },
        [&](Vec indices) { return gather(indices); });
}

void Column::write(Vec row, Vec value) const {
    byRows(
        row,
        [&](LLVMValueRef entry) {
            code_.store(entry, value);
            return Vec{};
        },
        [&](Vec indices) {
            LLVMValueRef entries = entryAt(indices);
            LLVMValueRef all = LLVMConstAllOnes(code_.wide(LLVMInt1TypeInContext(code_.context())));
            code_.intrinsic("llvm.masked.scatter", {value.type(), LLVMTypeOf(entries)},
                            {value.ref, entries, code_.whole(4).ref, all});
            return Vec{};
        });
}

Vec Column::byRows(Vec row, const std::function<Vec(LLVMValueRef)>& together,
                   const std::function<Vec(Vec)>& apart) const {
    if (row.type() == code_.scalarType(Type::Int32))
        return together(entryAt(row * lanes_));
    const Vec first = code_.lane(row, 0);
    return code_.branch(
        isUnequal(row, code_.broadcast(first)), [&] { return apart(row * lanes_ + code_.laneNumbers()); },
        [&] { return together(entryAt(first * lanes_)); }, false);
}

Vec Column::gather(Vec indices) const {
    if (code_.set() != InstructionSet::Avx512)
        return code_.fromLanes([&](int lane) {
            return code_.load(entryAt(code_.lane(indices, lane)), code_.scalarType(type_));
        });
    LLVMValueRef entries = entryAt(indices);
    LLVMValueRef all = LLVMConstAllOnes(code_.wide(LLVMInt1TypeInContext(code_.context())));
    return code_.intrinsic("llvm.masked.gather", {code_.typeOf(type_), LLVMTypeOf(entries)},
                           {entries, code_.whole(4).ref, all, LLVMGetUndef(code_.typeOf(type_))});
}

} // namespace rabatz::signal
