#pragma once

#include "signal/graph/document.hpp"

namespace rabatz::signal::graph {

/// What the nodes that link to a delay, a buffer or a gate_route share.
struct Shared {
    /// The samples of a delay or a buffer, or the channels of a gate_route.
    int size = 0;
    /// The ring or the table.
    int memory = -1;
    bool isRing = false;
    /// Whether a write comes before the node that is being lowered.
    bool written = false;
    /// In a delay that is a table, where the next write goes: at the start of the frame, and now.
    Value firstPosition;
    Value position;
    /// A gate_route's operands.
    Value signal;
    Value channel;
};

/// Builds a document's program node by node. To an operator it is the node at hand, with the
/// operands in the order of the fields.
class Site {
public:
    explicit Site(const Document& document);
    Graph build(const std::vector<int>& order);

    /// A Float32.
    Value operator[](std::size_t operand);
    /// The same as a Float64, in which a literal keeps all its digits.
    Value wide(std::size_t operand);
    bool isNumber(std::size_t operand) const {
        return node_->arguments[operand].source == Argument::Source::Number;
    }
    double number(std::size_t operand) const { return node_->arguments[operand].number; }
    std::size_t operands() const { return node_->arguments.size(); }
    [[noreturn]] void fail(const std::string& cause) const { refuse(describe(*node_), cause); }

    /// A unit delay that moves on whenever the node runs.
    Value state(double initial = 0, Type type = Type::Float32);
    /// Gives a state its next value, and returns that.
    Value next(Value state, Value value);
    /// Makes the operand the state's next value once it has been built.
    void feedBack(Value state, std::size_t operand);
    Value previous(Value value);
    /// `value` as it was when the node last ran.
    Value held(Value value);
    /// `then` on the frames on which the node runs, else `otherwise`.
    Value whenRunning(Value then, Operand otherwise);

    Shared& own() { return shared_[node_ - document_.nodes.data()]; }
    /// What the first field links to.
    Shared& linked() { return shared_[node_->arguments.front().index]; }
    void addPeek(Value value) { peeks_.push_back({node_->id, value.id}); }

    Builder b;

private:
    void allocateMemory();
    Value valueOf(const Argument& argument);
    int period() const { return node_->atControlRate ? document_.controlInterval : 1; }

    const Document& document_;
    const GraphNode* node_ = nullptr;
    std::vector<Value> inputs_;
    std::vector<Value> params_;
    std::vector<Value> values_;
    std::vector<Shared> shared_;
    std::vector<std::pair<Value, const Argument*>> feedback_;
    std::vector<Peek> peeks_;
    /// Holds on the frames on which control nodes run.
    Value tick_;
};

} // namespace rabatz::signal::graph
