#include "faust/translate/lane_cost.hpp"

#include "signal/ir/rates.hpp"

#include <algorithm>
#include <set>

namespace rabatz::faust {
namespace {

/// Whether each node depends on `freq`, and so differs from voice to voice.
std::vector<bool> nodesThatFollowPitch(const signal::Program& program) {
    std::vector<std::vector<signal::Id>> users(program.nodes.size());
    std::vector<signal::Id> open;
    for (signal::Id id = 0; id < std::ssize(program.nodes); ++id) {
        const signal::Node& node = program.nodes[id];
        for (int i = 0; i < signal::arityOf(node.op); ++i)
            users[node.args[i]].push_back(id);
        if (node.op == signal::Op::State)
            users[program.states[node.index].next].push_back(id);
        if (node.op == signal::Op::Control && program.controls[node.index].name == "freq")
            open.push_back(id);
    }
    std::vector<bool> follows(program.nodes.size());
    while (!open.empty()) {
        const signal::Id id = open.back();
        open.pop_back();
        if (!follows[id])
            open.insert(open.end(), users[id].begin(), users[id].end());
        follows[id] = true;
    }
    return follows;
}

/// What one voice does on every frame.
struct FrameWork {
    int steps = 0;
    int functions = 0;
    /// Functions that lanes leave to the C library, one voice at a time.
    int libraryCalls = 0;
    /// Reads and writes at a place that is each voice's own, and the size of the memory that they range over.
    int scattered = 0;
    double scatteredBytes = 0;
};

FrameWork frameWorkOf(const signal::Program& program) {
    using signal::Op;
    const std::vector<signal::Rate> rates = signal::ratesOf(program);
    const std::vector<bool> followsPitch = nodesThatFollowPitch(program);
    const std::vector<bool> written = signal::writtenTables(program);
    std::set<std::pair<bool, int>> memories;
    FrameWork work;
    for (std::size_t id = 0; id < program.nodes.size(); ++id) {
        const signal::Node& node = program.nodes[id];
        if (rates[id] != signal::Rate::Frame)
            continue;
        ++work.steps;
        if (node.op == Op::Remainder)
            ++work.libraryCalls;
        else if (node.op > Op::Sqrt && node.op != Op::CopySign)
            ++work.functions;
        const bool isRing = node.op == Op::RingRead;
        if ((isRing || node.op == Op::TableRead || node.op == Op::TableWrite) && followsPitch[node.args[0]]) {
            ++work.scattered;
            if ((isRing || written[node.index]) && memories.emplace(isRing, node.index).second)
                work.scatteredBytes +=
                    4.0 * (isRing ? program.rings[node.index].maxDelay : program.tables[node.index].size);
        }
    }
    return work;
}

} // namespace

std::optional<std::string> whyLanesAreSlower(const signal::Program& program, int lanes) {
    // Costs are in scalar steps, fitted to timings of both back ends. A scattered access uses one float of
    // a cache line, so it gets dearer as the group's memory outgrows each cache.
    constexpr double vectorStep = 2;
    constexpr double function = 30;
    constexpr double scalarCall = 40;
    constexpr double laneCall = 60;
    const FrameWork work = frameWorkOf(program);
    const double groupBytes = work.scatteredBytes * lanes;
    const double access = groupBytes < (1 << 20) ? 2.5 : groupBytes < (8 << 20) ? 4 : 16;

    const double shared = work.steps + function * work.functions;
    const double memory = access * work.scattered;
    const double calls = laneCall * work.libraryCalls;
    if (shared * vectorStep / std::max(lanes, 8) + memory + calls <= shared + scalarCall * work.libraryCalls)
        return std::nullopt;
    return memory > calls
               ? "most of its work is reading delays or tables at places that differ for each voice"
               : "most of its work is `remainder`, which runs one voice at a time";
}

} // namespace rabatz::faust
