#include "signal/graph/operators/common.hpp"

#include <bit>

// Delay lines and buffers.
namespace rabatz::signal::graph {
namespace {

enum class Interpolation { none, nearest, linear, cubic };

/// Reads between samples. `neighbours(position)` gives a function from -1, 0, 1 or 2 to that sample.
template <typename Neighbours>
Value readBetween(Site& s, const Neighbours& neighbours) {
    const auto mode = static_cast<Interpolation>(static_cast<int>(s.number(2)));
    const Value position = mode == Interpolation::nearest ? call(Op::Floor, s[1] + 0.5) : s[1];
    const auto sample = neighbours(position);
    const Value here = sample(0);
    if (mode == Interpolation::none || mode == Interpolation::nearest)
        return here;
    const Value t = position - call(Op::Trunc, position);
    const Value after = sample(1);
    if (mode == Interpolation::linear)
        return blend(here, after, t);
    // Catmull-Rom.
    const Value before = sample(-1);
    const Value beyond = sample(2);
    const Value slope = (after - before) * 0.5;
    const Value drop = here - after;
    const Value third = (beyond - before) * 0.5 + drop * 1.5;
    const Value second = -(drop + slope + third);
    return ((third * t + second) * t + slope) * t + here;
}

/// Moves an index from `first` to `first + size - 1` by a few places around that circle.
Value around(Value index, int places, int size, int first = 0) {
    places %= size;
    if (places == 0)
        return index;
    if (std::has_single_bit(unsigned(size)))
        return ((index + (places - first)) & (size - 1)) + first;
    const Value moved = index + places;
    return places > 0 ? pick(moved >= first + size, moved - size, moved)
                      : pick(moved < first, moved + size, moved);
}

/// Any Int32, taken around the circle from 1 to `size`.
Value wrappedTap(Value tap, int size) {
    if (std::has_single_bit(unsigned(size)))
        return ((tap - 1) & (size - 1)) + 1;
    const Value rest = combine(Op::Mod, tap, size);
    return pick(rest > 0, rest, rest + size);
}

/// Tap 1 is the latest sample written, and taps wrap around the line's length.
Value readDelay(Site& s) {
    const Shared& line = s.linked();
    return readBetween(s, [&](Value position) {
        const Value middle = wrappedTap(s.b.cast(position, Type::Int32), line.size);
        return [&, middle](int offset) {
            const Value tap = around(middle, offset, line.size, 1);
            if (line.isRing)
                return s.b.readRing(line.memory, line.written ? tap - 1 : tap);
            const Value index = line.position - tap;
            return s.b.readTable(line.memory, pick(index < 0, index + line.size, index));
        };
    });
}

Value writeDelay(Site& s) {
    Shared& line = s.linked();
    line.written = true;
    if (line.isRing) {
        s.b.writeRing(line.memory, s[1]);
    } else {
        s.b.writeTable(line.memory, s.whenRunning(line.position, -1), s[1]);
        line.position = s.whenRunning(around(line.position, 1, line.size), line.position);
    }
    return {};
}

Value readBuffer(Site& s) {
    return readBetween(s, [&](Value position) {
        const Value index = toWhole(position);
        return [&, index](int offset) { return s.b.readTable(s.linked().memory, index + offset); };
    });
}

template <bool adds>
Value writeBuffer(Site& s) {
    const int table = s.linked().memory;
    const Value index = toWhole(s[1]);
    const Value value = adds ? s.b.readTable(table, index) + s[2] : s[2];
    s.b.writeTable(table, s.whenRunning(index, -1), value);
    return {};
}

Value readCycle(Site& s) {
    const Shared& buffer = s.linked();
    const Value position = (s[1] - call(Op::Floor, s[1])) * buffer.size;
    const Value whole = s.b.cast(position, Type::Int32);
    // A phase just below 0 rounds up to 1.
    const Value index = pick(whole < buffer.size, whole, 0);
    const Value here = s.b.readTable(buffer.memory, index);
    const Value after = s.b.readTable(buffer.memory, around(index, 1, buffer.size));
    return blend(here, after, position - whole);
}

/// 0 is the first sample and 1 the last.
Value readAcross(Site& s, Value share) {
    const Shared& buffer = s.linked();
    const Value position = clamped(share, 0, 1) * (buffer.size - 1);
    const Value index = s.b.cast(position, Type::Int32);
    const Value here = s.b.readTable(buffer.memory, index);
    const Value after = s.b.readTable(buffer.memory, index + 1);
    return blend(here, after, position - index);
}

/// Memory is set aside before any node is lowered.
Value declareMemory(Site&) {
    return {};
}

constexpr auto silent = Operator::Nature::Silent;
constexpr Field delayLink{"delay", Field::Kind::Link, {}, {"delay"}};
constexpr Field bufferLink{"buffer", Field::Kind::Link, {}, {"buffer"}};
constexpr Field interpolation{"interp", Field::Kind::Choice, 0, {"none", "nearest", "linear", "cubic"}};

// clang-format off
constexpr Operator memoryTable[] = {
    {"delay", {{"max_samples", Field::Kind::Count, 48000}}, declareMemory, silent},
    {"delay_read", {delayLink, "tap", interpolation}, readDelay, stateful},
    {"delay_write", {delayLink, "value"}, writeDelay, silent},

    {"buffer", {{"size", Field::Kind::Count, 48000}, {"fill", Field::Kind::Choice, 0, {"zeros", "sine"}}},
     declareMemory, silent},
    {"buf_read", {bufferLink, "index", interpolation}, readBuffer, stateful},
    {"buf_write", {bufferLink, "index", "value"}, writeBuffer<false>, silent},
    {"splat", {bufferLink, "index", "value"}, writeBuffer<true>, silent},
    {"buf_size", {bufferLink}, [](Site& s) { return s.b.constant(s.linked().size); }},
    {"cycle", {bufferLink, "phase"}, readCycle, stateful},
    {"wave", {bufferLink, "phase"}, [](Site& s) { return readAcross(s, (s[1] + 1) * 0.5); }, stateful},
    {"lookup", {bufferLink, "index"}, [](Site& s) { return readAcross(s, s[1]); }, stateful},
};
// clang-format on

} // namespace

std::span<const Operator> memoryOperators() {
    return memoryTable;
}

} // namespace rabatz::signal::graph
