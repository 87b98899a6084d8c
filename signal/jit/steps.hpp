#pragma once

#include "signal/jit/column.hpp"
#include "signal/jit/layout.hpp"

#include <unordered_map>

namespace rabatz::signal {

/// What is being compiled.
struct Unit {
    Code& code;
    const Program& program;
    const Plan& plan;
    const Layout& layout;
    double sampleRate;
};

/// The values of the function that steps are emitted into.
struct Scope {
    LLVMValueRef group = nullptr;
    LLVMValueRef shared = nullptr;
    LLVMValueRef buffers = nullptr;
    /// By channel, the first sample's address.
    std::vector<LLVMValueRef> inputs;
    std::vector<LLVMValueRef> outputs;
    /// Scalars: the frame within the block, the same within a stage's span, and the rings' position.
    Vec frame;
    Vec spanFrame;
    Vec position;
    /// In a part that runs across frames, the lanes that lie within the span.
    Vec inSpan;
};

/// Emits the steps of one part for one vector of the lanes.
class StepEmitter {
public:
    StepEmitter(const Unit& unit, const Scope& scope, int part, int firstLane);

    void emit(const Step& step);

    /// A state's memory. One that is kept in a register uses it only before and after the frame loop.
    Vec loadState(Id state) const;
    void storeState(Id state, Vec value) const;
    void keepInRegister(Id state, Vec value) { registers_[state] = value; }
    /// After the steps, the next value of a state that is kept in a register.
    Vec inRegister(Id state) const { return registers_.at(state); }

private:
    Vec compute(Id id, const Node& node);
    Vec arithmetic(Id id, const Node& node);
    Vec accessMemory(const Node& node);
    Vec select(const Node& node);
    void advance(Id state);
    Vec readInput(int channel) const;
    void writeOutput(int channel, Vec value) const;
    LLVMValueRef bufferOf(Id id) const;
    /// Takes `value` into the row at `offset` in the lanes that tick. Returns the row.
    Vec sample(int period, Vec value, std::uint64_t offset, Type type);

    Vec valueOf(Id id);
    /// A scalar where the index is a constant.
    Vec indexOf(Id id);
    Vec truthOf(Id id);
    std::uint64_t laneOffset(std::uint64_t row, Type type) const { return row + firstLane_ * bytesOf(type); }
    LLVMValueRef addressOf(std::uint64_t row, Type type) const;
    Vec loadRow(std::uint64_t row, Type type) const;
    void storeRow(std::uint64_t row, Type type, Vec value) const;

    const Unit& unit_;
    Code& code_;
    const Scope& scope_;
    int part_;
    std::uint64_t firstLane_;
    std::unordered_map<Id, Vec> values_;
    std::unordered_map<Id, Vec> truths_;
    std::unordered_map<Id, Vec> registers_;
};

} // namespace rabatz::signal
