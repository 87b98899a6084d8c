#include "signal/jit/plan.hpp"

#include "signal/jit/arithmetic.hpp"
#include "signal/passes/flow.hpp"

#include <algorithm>

namespace rabatz::signal {
namespace {

constexpr int mostInlinedMaths = 96;
constexpr std::size_t heaviestWholeSection = 4000;
constexpr std::size_t heaviestPart = 600;

/// Orders the steps of one rate. A state is read as late, and advanced as early, as can be, which
/// keeps few values alive at once.
class StepOrder {
public:
    StepOrder(const Program& program, const std::vector<Rate>& rates, Rate rate)
        : program_(program), rates_(rates), rate_(rate), isComputed_(program.nodes.size()),
          waiting_(program.nodes.size()) {}

    std::vector<Step> steps() {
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
        if (rate_ == Rate::Frame)
            for (Id output = 0; output < std::ssize(program_.outputs); ++output)
                steps_.push_back({Step::Kind::Output, output});
        return std::move(steps_);
    }

private:
    bool isOurs(Id id) const { return rates_[id] == rate_ && program_.nodes[id].op != Op::Constant; }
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
    const std::vector<Rate>& rates_;
    Rate rate_;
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

void addParts(Plan& plan, const Program& program, Rate rate, const std::vector<Step>& steps, int vectors) {
    const auto weigh = [&](const Step& step) {
        return vectors * stepWeight(program, step, plan.inlinesMaths && rate == Rate::Frame);
    };
    std::size_t total = 0;
    for (const Step& step : steps)
        total += weigh(step);
    plan.weight += total;
    plan.parts.push_back({rate, {}});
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

} // namespace

Plan makePlan(const Program& program, int vectors, bool passes) {
    const std::size_t count = program.nodes.size();
    std::vector<Rate> rates = ratesOf(program);
    std::size_t maths = 0;
    for (std::size_t id = 0; id < count; ++id) {
        rates[id] = std::max(rates[id], passes ? Rate::Control : Rate::Frame);
        maths += rates[id] == Rate::Frame && isMathsFunction(program.nodes[id]);
    }
    Plan plan;
    plan.partOf.assign(count, -1);
    plan.isShared.resize(count);
    plan.fusedOperand.assign(count, -1);
    plan.isFused.resize(count);
    plan.inlinesMaths = maths * vectors <= mostInlinedMaths;
    for (const Rate rate : {Rate::Control, Rate::Clocked, Rate::Frame})
        addParts(plan, program, rate, StepOrder(program, rates, rate).steps(), vectors);
    markShared(plan, program);
    if (passes)
        markFused(plan, program);
    return plan;
}

} // namespace rabatz::signal
