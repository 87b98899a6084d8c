#pragma once

#include "signal/ir/program.hpp"

#include <map>

namespace rabatz::signal {

/// The frame of a pass: copies a program node by node, and lets a subclass replace each one.
class Rewriter {
public:
    explicit Rewriter(const Program& source);
    virtual ~Rewriter() = default;

    /// Call once. What was replaced may stay behind as dead code.
    Program run();

protected:
    /// Returns what stands for the source's node `id`. `node` is that node with its operands renumbered.
    virtual Id rewrite(Id id, const Node& node) = 0;
    /// Runs after the last node, and may append more.
    virtual void finish() {}

    /// Copies one of the source's nodes as it is. Unit delays of the same signal become one.
    Id copy(const Node& node);
    /// Appends a node, unless an equal one is there that must have the same value.
    Id add(const Node& node);
    Id add(Op op, Type type, Id a, Id b = noId, Id c = noId) { return add({op, type, {a, b, c}}); }
    Id addConstant(double number, Type type);
    /// Appends a State node, whose next value is to be set.
    Id addState(Id initial, int period = 1);
    void setNext(Id state, Id next) { result_.states[at(state).index].next = next; }

    /// By value, as appending moves the nodes.
    Node at(Id id) const { return result_.nodes[id]; }
    bool isConstant(Id id) const { return at(id).op == Op::Constant; }
    bool isConstant(Id id, double number) const { return isConstant(id) && at(id).number == number; }
    Id renumbered(Id sourceId) const { return ids_[sourceId]; }
    bool isWritten(int table) const { return written_[table]; }

    const Program& source() const { return source_; }
    Program& result() { return result_; }

private:
    /// The writes to the node's ring or table so far. Reads are equal only if no write lies between them.
    int countWrites(const Node& node);
    /// The entry of `known_` that holds an equal node, or else the empty one where it belongs.
    Id& entryFor(const Node& node, int writes);

    const Program& source_;
    Program result_;
    std::vector<Id> ids_;
    std::vector<bool> written_;
    std::vector<int> ringWrites_;
    std::vector<int> tableWrites_;
    /// By node of the result, its countWrites().
    std::vector<int> writes_;
    /// An open hash table of the result's nodes. With a standard one, this took half of a large compile.
    std::vector<Id> known_;
    /// State nodes of the result, each with the source's node that is its next value.
    std::vector<std::pair<Id, Id>> copiedStates_;
    std::map<std::array<int, 4>, Id> knownStates_;
};

} // namespace rabatz::signal
