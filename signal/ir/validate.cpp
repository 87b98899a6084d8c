#include "signal/ir/interpreter.hpp"
#include "signal/ir/program.hpp"
#include "signal/ir/rates.hpp"

#include <cmath>
#include <set>
#include <string>

namespace rabatz::signal {
namespace {

constexpr int maxGeneratorDepth = 32;

class ProgramChecker {
public:
    /// `checked` holds the generators seen so far, which many tables may share.
    ProgramChecker(const Program& program, std::set<const Program*>& checked)
        : program_(program), checked_(checked), stateRead_(program.states.size()),
          ringFed_(program.rings.size()) {}

    void check(int depth) {
        checkLimits();
        for (id_ = 0; id_ < std::ssize(program_.nodes); ++id_)
            checkNode(program_.nodes[id_]);
        for (const bool read : stateRead_)
            if (!read)
                throw ProgramError("a state has no node");
        for (const Id output : program_.outputs)
            if (!hasValue(output, program_.nodes.size()))
                throw ProgramError("an output is not a node with a value");
        const std::vector<Rate> rates = ratesOf(program_);
        for (const State& state : program_.states)
            if (rates[state.initial] != Rate::Constant)
                throw ProgramError("a state's initial value is not constant");
        for (const Table& table : program_.tables)
            if (table.generator)
                checkGenerator(*table.generator, depth + 1);
    }

private:
    void checkGenerator(const Program& generator, int depth) {
        if (depth > maxGeneratorDepth)
            throw ProgramError("tables are filled from tables more than " +
                               std::to_string(maxGeneratorDepth) + " deep");
        if (generator.outputs.empty())
            throw ProgramError("a table's generator has no output");
        if (!checked_.contains(&generator))
            ProgramChecker(generator, checked_).check(depth);
        checked_.insert(&generator);
    }

    void checkLimits() const {
        if (program_.inputs < 0 || program_.inputs > audio::maxChannels ||
            std::ssize(program_.outputs) > audio::maxChannels)
            throw ProgramError("a node can have at most " + std::to_string(audio::maxChannels) +
                               " inputs and as many outputs");
        std::uint64_t bytes = 0;
        for (const Ring& ring : program_.rings) {
            if (ring.maxDelay < 1)
                throw ProgramError("a delay line is shorter than one frame");
            bytes += std::uint64_t(ring.maxDelay) * bytesOf(ring.type);
        }
        for (const Table& table : program_.tables) {
            if (table.size < 1 || std::ssize(table.contents) > table.size)
                throw ProgramError("a table is empty, or smaller than its contents");
            bytes += std::uint64_t(table.size) * bytesOf(table.type);
        }
        if (bytes > audio::maxNodeBytes)
            throw ProgramError("delay lines and tables need " + std::to_string(bytes >> 20) +
                               " MiB; the limit is 1 GiB of state a node");
    }

    bool hasValue(Id id, std::size_t end) const {
        return id >= 0 && std::size_t(id) < end && !isWrite(program_.nodes[id].op);
    }

    void require(bool condition, const char* fault) const {
        if (!condition)
            throw ProgramError("signal " + std::to_string(id_) + " (" +
                               std::string(nameOf(program_.nodes[id_].op)) + ") " + fault);
    }

    void checkNode(const Node& node) {
        for (int i = 0; i < 3; ++i)
            require(i < arityOf(node.op) ? hasValue(node.args[i], id_) : node.args[i] == noId,
                    "has an operand that is missing, surplus or later than itself");
        checkIndex(node);
        require(hasRightTypes(node), "has the wrong types");
    }

    void checkIndex(const Node& node) {
        const auto within = [&](std::size_t count) {
            require(node.index >= 0 && std::size_t(node.index) < count, "refers to nothing");
        };
        switch (node.op) {
        case Op::Control:
            return within(program_.controls.size());
        case Op::Input:
            return within(program_.inputs);
        case Op::Hold:
            return require(node.index >= 1, "has a period below 1");
        case Op::State: {
            within(program_.states.size());
            const State& state = program_.states[node.index];
            require(!stateRead_[node.index], "shares its state with another");
            stateRead_[node.index] = true;
            require(state.period >= 1, "has a period below 1");
            return require(hasValue(state.initial, id_) && hasValue(state.next, program_.nodes.size()),
                           "lacks its initial or its next value");
        }
        case Op::RingWrite:
            within(program_.rings.size());
            require(!ringFed_[node.index], "feeds a ring that is fed already");
            ringFed_[node.index] = true;
            return;
        case Op::RingRead:
            return within(program_.rings.size());
        case Op::TableRead:
        case Op::TableWrite:
            return within(program_.tables.size());
        default:
            return;
        }
    }

    bool hasRightTypes(const Node& node) const {
        const auto typeOf = [&](Id id) { return program_.nodes[id].type; };
        const auto arg = [&](int i) { return typeOf(node.args[i]); };
        switch (node.op) {
        case Op::Constant:
            return castNumber(node.number, node.type) == node.number ||
                   (node.type != Type::Int32 && std::isnan(node.number));
        case Op::SampleRate:
        case Op::Control:
        case Op::Input:
            return node.type == Type::Float32;
        case Op::State:
            return typeOf(program_.states[node.index].initial) == node.type &&
                   typeOf(program_.states[node.index].next) == node.type;
        case Op::RingWrite:
            return arg(0) == node.type && program_.rings[node.index].type == node.type;
        case Op::RingRead:
            return arg(0) == Type::Int32 && program_.rings[node.index].type == node.type;
        case Op::TableRead:
            return arg(0) == Type::Int32 && program_.tables[node.index].type == node.type;
        case Op::TableWrite:
            return arg(0) == Type::Int32 && arg(1) == node.type &&
                   program_.tables[node.index].type == node.type;
        case Op::Cast:
            return true;
        case Op::Select:
            return arg(0) == Type::Int32 && arg(1) == node.type && arg(2) == node.type;
        default:
            break;
        }
        if (arityOf(node.op) == 2 && arg(0) != arg(1))
            return false;
        const bool whole = node.type == Type::Int32;
        if (isComparison(node.op))
            return whole;
        return arg(0) == node.type && (whole ? !isFloatFunction(node.op) : !isBitwise(node.op));
    }

    const Program& program_;
    std::set<const Program*>& checked_;
    std::vector<bool> stateRead_;
    std::vector<bool> ringFed_;
    Id id_ = 0;
};

} // namespace

void validate(const Program& program) {
    std::set<const Program*> checked;
    ProgramChecker(program, checked).check(0);
}

} // namespace rabatz::signal
