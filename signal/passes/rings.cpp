#include "signal/passes/lowering.hpp"
#include "signal/passes/rewriter.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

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
    RingGuard(const Program& program, int longestCleared, bool reusesTaps)
        : RingRewriter(program), longestCleared_(longestCleared), delays_(program.nodes.size(), noId) {
        for (Id id = 0; reusesTaps && id < std::ssize(program.nodes); ++id)
            if (const Node& node = program.nodes[id]; node.op == Op::RingRead && !isFixed(node))
                taps_.try_emplace(tapOf(node), id);
    }

private:
    /// A ring, a node, and a number of frames that is added to the node.
    using Tap = std::tuple<int, Id, double>;
    struct Follower {
        Id lastDelay;
        Id lastValue;
        Id sourceLeader;
    };

    bool isFixed(const Node& read) const { return source().nodes[read.args[0]].op == Op::Constant; }

    /// Looks through clamps, wraps and casts. That makes it a guess, which the program checks on every frame.
    Tap tapOf(const Node& read) const {
        constexpr int mostSteps = 16;
        const auto& nodes = source().nodes;
        Id base = read.args[0];
        double offset = 0;
        for (int step = 0; step < mostSteps; ++step) {
            const Node& node = nodes[base];
            const auto isFixedAt = [&](int i) { return nodes[node.args[i]].op == Op::Constant; };
            const bool isClamp =
                node.op == Op::Min || node.op == Op::Max || node.op == Op::And || node.op == Op::Mod;
            if ((node.op == Op::Add || node.op == Op::Sub) && isFixedAt(1))
                offset += nodes[node.args[1]].number * (node.op == Op::Add ? 1 : -1);
            else if (node.op != Op::Cast && node.op != Op::Select &&
                     !(isClamp && (isFixedAt(0) || isFixedAt(1))))
                break;
            base = node.args[node.op == Op::Select ? 2 : isClamp && isFixedAt(0) ? 1 : 0];
        }
        return {read.index, base, offset};
    }

    Id rewrite(Id id, const Node& node) override {
        if (node.op != Op::RingRead)
            return copy(node);
        const int maxDelay = source().rings[node.index].maxDelay;
        const Id atLeast = add(Op::Max, Type::Int32, node.args[0], addConstant(leastDelay(id), Type::Int32));
        const Id delay = delays_[id] = add(Op::Min, Type::Int32, atLeast, addConstant(maxDelay, Type::Int32));
        Id value = add({Op::RingRead, node.type, {delay, noId, noId}, node.index});

        const auto [ring, base, offset] = tapOf(source().nodes[id]);
        if (const auto leader = taps_.find({ring, base, offset - 1}); leader != taps_.end()) {
            const Follower follower{addState(addConstant(-1, Type::Int32)),
                                    addState(addConstant(0, node.type)), leader->second};
            followers_.push_back(follower);
            value = add(Op::Select, node.type, add(Op::Equal, Type::Int32, delay, follower.lastDelay),
                        follower.lastValue, value);
        }
        if (maxDelay <= longestCleared_)
            return value;
        return add(Op::Select, node.type, add(Op::LessEqual, Type::Int32, delay, age()), value,
                   addConstant(0, node.type));
    }

    void finish() override {
        for (const auto& [lastDelay, lastValue, leader] : followers_) {
            setNext(lastDelay, add(Op::Add, Type::Int32, delays_[leader], addConstant(1, Type::Int32)));
            setNext(lastValue, renumbered(leader));
        }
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
    /// By the source's reads, their clamped delays.
    std::vector<Id> delays_;
    std::map<Tap, Id> taps_;
    std::vector<Follower> followers_;
    Id age_ = noId;
};

} // namespace

Program shortenRings(const Program& program) {
    return RingShortener(program).run();
}

Program guardRings(const Program& program, int longestCleared, bool reusesTaps) {
    return RingGuard(program, longestCleared, reusesTaps).run();
}

} // namespace rabatz::signal
