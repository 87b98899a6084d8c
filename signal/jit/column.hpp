#pragma once

#include "signal/jit/code.hpp"

namespace rabatz::signal {

/// Emits reads and writes of a ring or a table: rows in memory, each with an entry for each lane.
/// Rows must be in range. A scalar row is the same for all lanes.
class Column {
public:
    /// `offset` is that of the first entry for this vector's first lane. With `lanes` of 1, lanes share
    /// entries.
    Column(Code& code, LLVMValueRef memory, std::uint64_t offset, Type type, int lanes);

    Vec read(Vec row) const;
    void write(Vec row, Vec value) const;

private:
    /// Runs `together` if all lanes are at one row, where one instruction serves them all, or else `apart`.
    Vec byRows(Vec row, const std::function<Vec(LLVMValueRef)>& together,
               const std::function<Vec(Vec)>& apart) const;
    LLVMValueRef entryAt(Vec index) const { return code_.element(start_, code_.scalarType(type_), index); }
    Vec gather(Vec indices) const;

    Code& code_;
    LLVMValueRef start_;
    Type type_;
    int lanes_;
};

} // namespace rabatz::signal
