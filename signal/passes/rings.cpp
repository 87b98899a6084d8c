#include "signal/passes/lowering.hpp"
#include "signal/passes/rewriter.hpp"

#include <algorithm>
#include <optional>

namespace rabatz::signal {
namespace {

/// A rewriter that knows whether a ring has been fed yet in this frame.
class RingRewriter : public Rewriter {
public:
    explicit RingRewriter(const Program& program) : Rewriter(program), writes_(program.rings.size(), noId) {
        for (Id id = 0; id < std::ssize(program.nodes); ++id)
            if (program.nodes[id].op == Op::RingWrite)
                writes_[program.nodes[id].index] = id;
    }

protected:
    /// The source's node that is fed to a ring, or noId.
    Id fedTo(int ring) const { return writes_[ring] == noId ? noId : source().nodes[writes_[ring]].args[0]; }
    int leastDelay(Id read) const { return writes_[source().nodes[read].index] < read ? 0 : 1; }

private:
    std::vector<Id> writes_;
};

class RingShortener : public RingRewriter {
public:
    explicit RingShortener(const Program& program) : RingRewriter(program), chains_(program.rings.size()) {
        for (Ring& ring : result().rings)
            ring.maxDelay = 1;
        for (Id id = 0; id < std::ssize(program.nodes); ++id) {
            if (const Node& node = program.nodes[id]; node.op == Op::RingRead) {
                int& longest = result().rings[node.index].maxDelay;
                longest = std::max(longest, fixedDelay(id).value_or(program.rings[node.index].maxDelay));
            }
        }
    }

private:
    static constexpr int longestChain = 3;

    std::optional<int> fixedDelay(Id read) const {
        const Node& node = source().nodes[read];
        const Node& tap = source().nodes[node.args[0]];
        if (tap.op != Op::Constant)
            return std::nullopt;
        return std::clamp(static_cast<int>(tap.number), leastDelay(read),
                          source().rings[node.index].maxDelay);
    }

    Id rewrite(Id id, const Node& node) override {
        if (node.op != Op::RingRead)
            return copy(node);
        if (fedTo(node.index) == noId)
            return addConstant(0, node.type);
        const std::optional<int> delay = fixedDelay(id);
        if (!delay || *delay > longestChain)
            return add(node);
        if (*delay == 0)
            return renumbered(fedTo(node.index));
        std::vector<Id>& chain = chains_[node.index];
        while (std::ssize(chain) < *delay)
            chain.push_back(addState(addConstant(0, node.type)));
        return chain[*delay - 1];
    }

    void finish() override {
        for (int ring = 0; ring < std::ssize(chains_); ++ring)
            for (std::size_t i = 0; i < chains_[ring].size(); ++i)
                setNext(chains_[ring][i], i == 0 ? renumbered(fedTo(ring)) : chains_[ring][i - 1]);
    }

    std::vector<std::vector<Id>> chains_;
};

class RingGuard : public RingRewriter {
public:
    RingGuard(const Program& program, int longestCleared)
        : RingRewriter(program), longestCleared_(longestCleared) {}

private:
    Id rewrite(Id id, const Node& node) override {
        if (node.op != Op::RingRead)
            return copy(node);
        const int maxDelay = source().rings[node.index].maxDelay;
        Node read = node;
        read.args[0] = add(Op::Max, Type::Int32, read.args[0], addConstant(leastDelay(id), Type::Int32));
        read.args[0] = add(Op::Min, Type::Int32, read.args[0], addConstant(maxDelay, Type::Int32));
        if (maxDelay <= longestCleared_)
            return add(read);
        const Id isStale = add(Op::Greater, Type::Int32, read.args[0], age());
        return add(Op::Select, node.type, isStale, addConstant(0, node.type), add(read));
    }

    /// Frames since the reset. It stops rising where no ring is that long.
    Id age() {
        if (age_ == noId) {
            age_ = addState(addConstant(0, Type::Int32));
            const Id older = add(Op::Add, Type::Int32, age_, addConstant(1, Type::Int32));
            setNext(age_, add(Op::Min, Type::Int32, older, addConstant(1 << 30, Type::Int32)));
        }
        return age_;
    }

    int longestCleared_;
    Id age_ = noId;
};

} // namespace

Program shortenRings(const Program& program) {
    return RingShortener(program).run();
}

Program guardRings(const Program& program, int longestCleared) {
    return RingGuard(program, longestCleared).run();
}

} // namespace rabatz::signal
