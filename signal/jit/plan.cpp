#include "signal/jit/plan.hpp"

#include "signal/jit/arithmetic.hpp"
#include "signal/jit/stages.hpp"
#include "signal/passes/flow.hpp"

#include <algorithm>
#include <optional>

namespace rabatz::signal {
namespace {

constexpr int mostInlinedMaths = 96;
constexpr std::size_t heaviestWholeSection = 4000;
constexpr std::size_t heaviestPart = 600;

/// These bound the stack that the stages' buffers take, and the time to order the stages' steps.
constexpr int mostBufferedValues = 128;
constexpr int mostStages = 64;

/// Nodes run by sections: those of the control rate, the clocked ones, and then the stages.
constexpr int clockedSection = 1;
constexpr int firstStageSection = 2;
constexpr int noSection = -1;

/// Orders the steps of one section. A state is read as late, and advanced as early, as can be, which
/// keeps few values alive at once.
class StepOrder {
public:
    StepOrder(const Program& program, const std::vector<int>& sections, int section)
        : program_(program), sections_(sections), section_(section), isComputed_(program.nodes.size()),
          waiting_(program.nodes.size()) {}

    std::vector<Step> steps(bool isLast) {
        const auto count = static_cast<Id>(program_.nodes.size());
        for (Id id = 0; id < count; ++id)
            if (isOurs(id) && isState(id) && isOurs(nextOf(id)) && !isState(nextOf(id)))
                waiting_[nextOf(id)].push_back(id);
        for (Id id = 0; id < count; ++id) {
            if (!isOurs(id) || isState(id))
                continue;
            for (int i = 0; i < arityOf(program_.nodes[id].op); ++i)
                readState(program_.nodes[id].args[i]);
            steps_.push_back({Step::Kind::Compute, id});
            for (const Id state : waiting_[id]) {
                readState(state);
                steps_.push_back({Step::Kind::Advance, state});
            }
        }
        for (Id id = 0; id < count; ++id)
            readState(id);
        for (Id output = 0; output < std::ssize(program_.outputs); ++output)
            if (const int from = sections_[program_.outputs[output]];
                from < firstStageSection ? isLast : from == section_)
                steps_.push_back({Step::Kind::Output, output});
        return std::move(steps_);
    }

private:
    bool isOurs(Id id) const { return sections_[id] == section_; }
    bool isState(Id id) const { return program_.nodes[id].op == Op::State; }
    Id nextOf(Id state) const { return program_.states[program_.nodes[state].index].next; }

    /// Reads a state unless that is done, and advances it if no node has to be waited for.
    void readState(Id id) {
        for (Id follower = noId;; follower = id, id = nextOf(id)) {
            const bool isNew = isOurs(id) && isState(id) && !isComputed_[id];
            if (isNew)
                steps_.push_back({Step::Kind::Compute, id});
            if (follower != noId)
                steps_.push_back({Step::Kind::Advance, follower});
            if (!isNew)
                return;
            isComputed_[id] = true;
            if (isOurs(nextOf(id)) && !isState(nextOf(id)))
                return;
        }
    }

    const Program& program_;
    const std::vector<int>& sections_;
    int section_;
    std::vector<bool> isComputed_;
    /// For each node, the states whose next value it is.
    std::vector<std::vector<Id>> waiting_;
    std::vector<Step> steps_;
};

std::size_t stepWeight(const Program& program, const Step& step, bool inlinesMaths) {
    if (step.kind != Step::Kind::Compute)
        return 1;
    const Node& node = program.nodes[step.id];
    if (isMathsFunction(node))
        return inlinesMaths ? 30 : 3;
    if (node.op >= Op::RingWrite && node.op <= Op::TableWrite)
        return program.nodes[node.args[0]].op == Op::Constant || node.op == Op::RingWrite ? 4 : 16;
    return node.type == Type::Int32 && (node.op == Op::Div || node.op == Op::Mod) ? 10 : 1;
}

void addParts(Plan& plan, const Program& program, int section, const std::vector<Step>& steps, int vectors,
              bool alternates) {
    const Rate rate = section >= firstStageSection ? Rate::Frame
                      : section == clockedSection  ? Rate::Clocked
                                                   : Rate::Control;
    const auto weigh = [&](const Step& step) {
        return vectors * stepWeight(program, step, plan.inlinesMaths && rate == Rate::Frame);
    };
    std::size_t total = 0;
    for (const Step& step : steps)
        total += weigh(step);
    plan.weight += total;
    plan.frameWeight += rate == Rate::Frame ? total : 0;
    if (!steps.empty())
        plan.parts.push_back(
            {rate, {}, alternates && rate == Rate::Frame && (section - firstStageSection) % 2 == 1});
    std::size_t weight = 0;
    for (const Step& step : steps) {
        if (total > heaviestWholeSection && weight >= heaviestPart) {
            plan.parts.push_back({rate, {}});
            weight = 0;
        }
        weight += weigh(step);
        plan.parts.back().steps.push_back(step);
        if (step.kind == Step::Kind::Compute)
            plan.partOf[step.id] = static_cast<int>(plan.parts.size() - 1);
    }
}

void markShared(Plan& plan, const Program& program) {
    for (int part = 0; part < std::ssize(plan.parts); ++part) {
        const auto use = [&](Id id) {
            if (id != noId && plan.partOf[id] >= 0 && plan.partOf[id] != part)
                plan.isShared[id] = true;
        };
        for (const Step& step : plan.parts[part].steps) {
            if (step.kind == Step::Kind::Output)
                use(program.outputs[step.id]);
            else if (const Node& node = program.nodes[step.id]; step.kind == Step::Kind::Advance)
                use(program.states[node.index].next);
            else
                std::for_each(node.args.begin(), node.args.end(), use);
        }
    }
}

/// Of two products, the one that is ready later is fused, which keeps a feedback loop short.
void markFused(Plan& plan, const Program& program) {
    const std::vector<int> uses = countUses(program);
    const std::vector<bool> exact = exactNodes(program);
    const Feedback feedback(program);
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        const Node& node = program.nodes[id];
        if ((node.op != Op::Add && node.op != Op::Sub) || node.type == Type::Int32 || exact[id] ||
            plan.parts[plan.partOf[id]].rate != Rate::Frame)
            continue;
        int& fused = plan.fusedOperand[id];
        for (int side = 0; side < 2; ++side) {
            const Id product = node.args[side];
            if (program.nodes[product].op == Op::Mul && uses[product] == 1 && !plan.isShared[product] &&
                (fused < 0 || feedback.lateness(id, product) >= feedback.lateness(id, node.args[0])))
                fused = side;
        }
        if (fused >= 0)
            plan.isFused[node.args[fused]] = true;
    }
}

/// A read can wait for its Select if no write comes between them.
void markLazy(Plan& plan, const Program& program) {
    const std::vector<int> uses = countUses(program);
    Id lastWrite = noId;
    for (Id id = 0; id < std::ssize(program.nodes); ++id) {
        const Node& node = program.nodes[id];
        if (node.op == Op::RingWrite)
            lastWrite = id;
        if (const Id read = node.args[2]; node.op == Op::Select && read > lastWrite)
            plan.isLazy[read] = program.nodes[read].op == Op::RingRead && uses[read] == 1 &&
                                !plan.isShared[read] &&
                                program.nodes[program.nodes[read].args[0]].op != Op::Constant;
    }
}

Plan planSections(const Program& program, const std::vector<Rate>& rates, const std::vector<int>& stages,
                  int lanes, int vectors) {
    const std::size_t count = program.nodes.size();
    std::vector<int> sections(count);
    int last = firstStageSection;
    std::size_t maths = 0;
    for (std::size_t id = 0; id < count; ++id) {
        const Node& node = program.nodes[id];
        if (node.op == Op::Constant || node.op == Op::Input)
            sections[id] = noSection;
        else if (rates[id] >= Rate::Clocked)
            sections[id] = rates[id] == Rate::Clocked ? clockedSection : firstStageSection + stages[id];
        last = std::max(last, sections[id]);
        maths += rates[id] == Rate::Frame && isMathsFunction(node);
    }
    Plan plan;
    plan.partOf.assign(count, -1);
    plan.fusedOperand.assign(count, -1);
    plan.isShared = plan.isFused = plan.isLazy = std::vector<bool>(count);
    plan.isStaged = last > firstStageSection;
    plan.inlinesMaths = maths * vectors <= mostInlinedMaths;
    for (int section = 0; section <= last; ++section)
        addParts(plan, program, section, StepOrder(program, sections, section).steps(section == last),
                 vectors, lanes == 1);
    markShared(plan, program);
    return plan;
}

std::optional<Plan> stagedPlan(const Program& program, const std::vector<Rate>& rates, int lanes,
                               int vectors) {
    const std::vector<int> stages =
        lanes == 1 ? stagesForOneVoice(program, rates) : stagesForLanes(program, rates);
    if (std::any_of(stages.begin(), stages.end(), [](int stage) { return stage >= mostStages; }))
        return std::nullopt;
    Plan plan = planSections(program, rates, stages, lanes, vectors);
    // Short enough for the buffers to stay in the first cache.
    plan.spanFrames = std::min(128, 512 / lanes);
    int buffers = 0;
    for (Id id = 0; id < std::ssize(stages); ++id)
        buffers += plan.isBuffered(id);
    // A stage that was cut into parts could not keep its states in order.
    if (buffers > mostBufferedValues || plan.frameWeight > heaviestWholeSection)
        return std::nullopt;
    return plan;
}

} // namespace

Plan makePlan(const Program& program, int lanes, int vectors, bool passes) {
    const std::vector<int> oneStage(program.nodes.size());
    if (!passes)
        return planSections(program, std::vector(program.nodes.size(), Rate::Frame), oneStage, lanes,
                            vectors);
    const std::vector<Rate> rates = ratesOf(program);
    std::optional<Plan> staged = stagedPlan(program, rates, lanes, vectors);
    Plan plan = staged ? std::move(*staged) : planSections(program, rates, oneStage, lanes, vectors);
    markFused(plan, program);
    if (lanes > 1)
        markLazy(plan, program);
    return plan;
}

} // namespace rabatz::signal
