#include "signal/jit/stages.hpp"

#include "signal/jit/arithmetic.hpp"
#include "signal/passes/edges.hpp"

#include <algorithm>

namespace rabatz::signal {
namespace {

/// In order of precedence within a loop.
enum class StageNeed : std::uint8_t { Either, Vectors, Frames };

/// With edges both ways, all users of a ring or a written table form one loop, and so keep their order.
FlowEdges stageSources(const Program& program) {
    FlowEdges sources = flowSources(program, true);
    const std::vector<bool> written = writtenTables(program);
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        const Node& node = program.nodes[id];
        if (isWrite(node.op))
            sources[id].push_back(memoryVertex(program, node));
        else if (node.op == Op::RingRead || (node.op == Op::TableRead && written[node.index]))
            sources[memoryVertex(program, node)].push_back(id);
    }
    return sources;
}

StageNeed stageNeedOf(const Node& node) {
    if (node.op == Op::State || node.op == Op::RingRead || isWrite(node.op))
        return StageNeed::Frames;
    const bool isCostly = isMathsFunction(node) && node.type == Type::Float32 && node.op != Op::Remainder;
    return isCostly ? StageNeed::Vectors : StageNeed::Either;
}

} // namespace

std::vector<int> stagesOf(const Program& program, const std::vector<Rate>& rates) {
    const FlowEdges sources = stageSources(program);
    const std::vector<int> loops = loopsOf(sources);
    const std::vector<Id> order = sourcesFirst(loops);
    std::vector<StageNeed> needs(sources.size());
    for (std::size_t id = 0; id < rates.size(); ++id)
        if (rates[id] == Rate::Frame)
            needs[loops[id]] = std::max(needs[loops[id]], stageNeedOf(program.nodes[id]));

    // First each loop goes as early as it can.
    std::vector<int> stages(sources.size());
    int last = std::count(needs.begin(), needs.end(), StageNeed::Frames) == 0 ? 1 : 0;
    for (const Id vertex : order) {
        int& stage = stages[loops[vertex]];
        for (const Id source : sources[vertex])
            stage = std::max(stage, stages[loops[source]]);
        if (needs[loops[vertex]] == (stage % 2 == 0 ? StageNeed::Vectors : StageNeed::Frames))
            ++stage;
        last = std::max(last, stage);
    }
    // Then plain arithmetic moves on to the vectors, if nothing needs it sooner.
    std::vector<int> latest(sources.size(), last);
    for (auto vertex = order.rbegin(); vertex != order.rend(); ++vertex) {
        const int loop = loops[*vertex];
        if (needs[loop] == StageNeed::Either && stages[loop] % 2 == 0 && latest[loop] > stages[loop])
            ++stages[loop];
        for (const Id source : sources[*vertex])
            latest[loops[source]] = std::min(latest[loops[source]], stages[loop]);
    }

    std::vector<int> byNode(rates.size());
    for (std::size_t id = 0; id < byNode.size(); ++id)
        byNode[id] = stages[loops[id]];
    return byNode;
}

} // namespace rabatz::signal
