#pragma once

#include "pattern/arena.hpp"
#include "pattern/query/time.hpp"

#include <exception>

namespace rabatz::pattern {

/// What of an event must be in a window for the event to be found.
enum class Anchor : std::uint8_t {
    /// Its begin, in [from, to).
    Begins,
    /// Its end, in (from, to]: below a Reverse, that is what becomes the onset.
    Ends,
    /// Any stretch of it. Only mini-notation asks for this, so it never meets a Reverse, Swing or Table.
    Overlaps,
};

struct Hit {
    Span whole;
    /// The stretch in the window. Set for Anchor::Overlaps only.
    Span part;
    std::uint32_t value;
};

/// Refers to a function that takes hits, and which must outlive it.
class HitSink {
public:
    template <typename Function>
    HitSink(const Function& function)
        : function_(&function),
          call_([](const void* target, const Hit& hit) { (*static_cast<const Function*>(target))(hit); }) {}

    void operator()(const Hit& hit) const { call_(function_, hit); }

private:
    const void* function_;
    void (*call_)(const void*, const Hit&);
};

/// Finds the events in a window. It enters only the nodes that the window touches, and carries the way back
/// to the asker's time down with it, so that an event is converted once and not at every level.
class Walker {
public:
    struct Request {
        /// From the node's time to the sink's.
        TimeMap toSink;
        Anchor anchor;
        HitSink sink;
    };

    struct OutOfSteps : std::exception {};

    Walker(const Arena& arena, std::int64_t allowedSteps) : arena_(arena), allowedSteps_(allowedSteps) {}

    /// The window is in the node's own time, and not empty. Throws OutOfSteps and ArithmeticError.
    void walk(NodeId id, const Span& window, const Request& request);

    void allowSteps(std::int64_t more) { allowedSteps_ += more; }
    std::int64_t steps() const { return steps_; }

private:
    class Grid;

    void visit(const node::Silence&, const Span&, const Request&) {}
    void visit(const node::Atom& atom, const Span& window, const Request& request);
    void visit(const node::Stack& stack, const Span& window, const Request& request);
    void visit(const node::Sequence& sequence, const Span& window, const Request& request);
    void visit(const node::Euclid& euclid, const Span& window, const Request& request);
    void visit(const node::Move& move, const Span& window, const Request& request);
    void visit(const node::Reverse& reverse, const Span& window, const Request& request);
    void visit(const node::Every& every, const Span& window, const Request& request);
    void visit(const node::Choice& choice, const Span& window, const Request& request);
    void visit(const node::Degrade& degrade, const Span& window, const Request& request);
    void visit(const node::Swing& swing, const Span& window, const Request& request);
    void visit(const node::Switch& choice, const Span& window, const Request& request);
    void visit(const node::Sample& sample, const Span& window, const Request& request);
    void visit(const node::Table& table, const Span& window, const Request& request);

    /// Squeezes the child's cycle into the ticks from `begin` to `begin + width`.
    void walkShare(NodeId child, std::int64_t cycle, Wide begin, std::int64_t width, const Grid& grid,
                   const Request& request);
    /// Hands on an event that is in the node's own time.
    void emit(const Span& whole, const Span& part, std::uint32_t value, const Request& request);

    void step() {
        if (++steps_ > allowedSteps_)
            throw OutOfSteps();
    }

    const Arena& arena_;
    std::int64_t allowedSteps_;
    std::int64_t steps_ = 0;
};

} // namespace rabatz::pattern
