#include "signal/jit/stages.hpp"

#include "signal/jit/arithmetic.hpp"
#include "signal/passes/edges.hpp"
#include "signal/passes/flow.hpp"

#include <algorithm>
#include <numeric>

namespace rabatz::signal {
namespace {

// In operations, and found by timing real instruments.
constexpr int worthAStage = 10;
constexpr int lightestStage = 20;
constexpr int chainPerStage = 12;
constexpr int operationsPerPassing = 6;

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

/// Each loop's need. Plain arithmetic wants vectors too, once enough of it has come together.
std::vector<StageNeed> stageNeeds(const Program& program, const std::vector<Rate>& rates,
                                  const std::vector<int>& loops) {
    std::vector<StageNeed> needs(loops.size());
    for (std::size_t id = 0; id < rates.size(); ++id)
        if (rates[id] == Rate::Frame)
            needs[loops[id]] = std::max(needs[loops[id]], stageNeedOf(program.nodes[id]));
    // The operations that a vector stage would save, less the values that it would have to be handed.
    std::vector<double> savings(rates.size());
    const std::vector<int> uses = countUses(program);
    for (std::size_t id = 0; id < rates.size(); ++id) {
        const Node& node = program.nodes[id];
        if (rates[id] != Rate::Frame || node.op == Op::Input)
            continue;
        StageNeed& need = needs[loops[id]];
        if (need == StageNeed::Frames)
            savings[id] = -1;
        if (need != StageNeed::Either)
            continue;
        savings[id] = 1;
        for (int i = 0; i < arityOf(node.op); ++i)
            savings[id] += savings[node.args[i]] / uses[node.args[i]];
        if (savings[id] >= worthAStage)
            need = StageNeed::Vectors;
    }
    return needs;
}

int operationsIn(const Node& node) {
    return isMathsFunction(node) ? 20 : 1;
}

/// The most operations of one frame that must follow one another.
int longestChain(const Program& program, const std::vector<Rate>& rates) {
    std::vector<int> chains(rates.size());
    int longest = 0;
    for (std::size_t id = 0; id < rates.size(); ++id) {
        const Node& node = program.nodes[id];
        for (int i = 0; i < arityOf(node.op) && rates[id] == Rate::Frame; ++i)
            chains[id] = std::max(chains[id], chains[node.args[i]] + operationsIn(node));
        longest = std::max(longest, chains[id]);
    }
    return longest;
}

std::vector<int> stagesByNode(const std::vector<int>& stages, const std::vector<int>& loops,
                              std::size_t nodes) {
    std::vector<int> byNode(nodes);
    for (std::size_t id = 0; id < nodes; ++id)
        byNode[id] = stages[loops[id]];
    return byNode;
}

} // namespace

std::vector<int> stagesForOneVoice(const Program& program, const std::vector<Rate>& rates) {
    const FlowEdges sources = stageSources(program);
    const std::vector<int> loops = loopsOf(sources);
    const std::vector<Id> order = sourcesFirst(loops);
    const std::vector<StageNeed> needs = stageNeeds(program, rates, loops);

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
    return stagesByNode(stages, loops, rates.size());
}

std::vector<int> stagesForLanes(const Program& program, const std::vector<Rate>& rates) {
    const FlowEdges sources = stageSources(program);
    const FlowEdges users = reversedEdges(sources);
    const std::vector<int> loops = loopsOf(sources);
    const int count = static_cast<int>(sources.size());

    // Loops are numbered from the outputs back, so the cuts are made in that direction too.
    std::vector<int> weights(count);
    std::vector<int> passing(count + 1);
    int left = 0;
    for (std::size_t id = 0; id < rates.size(); ++id) {
        if (rates[id] != Rate::Frame || program.nodes[id].op == Op::Input)
            continue;
        const int weight = operationsIn(program.nodes[id]);
        weights[loops[id]] += weight;
        left += weight;
        int lastUser = loops[id];
        for (const Id user : users[id])
            lastUser = std::min(lastUser, loops[user]);
        ++passing[lastUser + 1];
        --passing[loops[id] + 1];
    }
    // Now passing[n] counts the values that cross a cut between the loops n - 1 and n.
    std::partial_sum(passing.begin(), passing.end(), passing.begin());

    // The more of a program's work can run side by side, the longer a stage may be.
    const int lightest =
        std::max(lightestStage, left * chainPerStage / std::max(longestChain(program, rates), 1));
    const int heaviest = 2 * lightest;
    std::vector<int> stages(count);
    int stage = 0;
    for (int first = 0; first < count; ++stage) {
        int cut = count;
        for (int end = first + 1, weight = 0; end < count && left > heaviest; ++end) {
            weight += weights[end - 1];
            if (left - weight < lightest || (weight > heaviest && cut < count))
                break;
            if (weight >= std::max(lightest, operationsPerPassing * passing[end]) &&
                (cut == count || passing[end] <= passing[cut]))
                cut = end;
        }
        for (; first < cut; ++first) {
            stages[first] = stage;
            left -= weights[first];
        }
    }
    for (int& fromEnd : stages)
        fromEnd = stage - 1 - fromEnd;
    return stagesByNode(stages, loops, rates.size());
}

} // namespace rabatz::signal
