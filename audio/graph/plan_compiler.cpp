#include "audio/graph/plan_compiler.hpp"

#include "audio/graph/topology.hpp"

namespace rabatz::audio {
namespace {

struct ChannelRange {
    int first = 0;
    int count = 0;
};

ChannelRange channelsOf(int port, int width) {
    if (port == allChannels || width == 1)
        return {0, width};
    return {port, port < width ? 1 : 0};
}

class PlanCompiler {
public:
    PlanCompiler(const std::vector<InstancePtr>& nodes, const std::vector<Wire>& wires, int channels)
        : nodes_(nodes), wires_(wires), channels_(channels), topology_(nodes, wires),
          order_(topology_.runningOrder()), placements_(nodes.size()) {
        std::erase(order_, 0);
        order_.push_back(0);
    }

    std::unique_ptr<Plan> compile() {
        auto plan = std::make_unique<Plan>();
        plan->buffers = Buffers(place());
        plan->ramps.resize(wires_.size());
        for (const int node : order_) {
            Plan::Step step;
            step.instance = nodes_[node];
            step.inputs.resize(placements_[node].inputs);
            for (const int buffer : placements_[node].buffers)
                step.outputs.push_back(plan->buffers[buffer]);
            for (const int wire : topology_.wiresInto(node))
                addFeeds(*plan, step, wire);
            plan->steps.push_back(std::move(step));
        }
        return plan;
    }

private:
    struct Placement {
        int step = 0;
        int inputs = 0;
        int readersLeft = 0;
        std::vector<int> buffers;
    };

    int outputsOfSource(int wire) const {
        return static_cast<int>(placements_[topology_.sourceOf(wire)].buffers.size());
    }

    int inputWidth(int node) const {
        if (node == 0)
            return channels_;
        const NodeInfo& info = nodes_[node]->info();
        int width = info.inputs;
        if (info.followsInputWidth)
            for (const int wire : topology_.wiresInto(node))
                width = std::max(width, wires_[wire].toPort != allChannels
                                            ? wires_[wire].toPort + 1
                                            : channelsOf(wires_[wire].fromPort, outputsOfSource(wire)).count);
        return width;
    }

    /// Gives each output a buffer that nothing still has to read. Returns how many there are.
    int place() {
        for (int wire = 0; wire < static_cast<int>(wires_.size()); ++wire)
            ++placements_[topology_.sourceOf(wire)].readersLeft;
        int count = 0;
        int step = 0;
        std::vector<int> unused;
        const auto release = [&](const Placement& placement) {
            if (placement.readersLeft == 0)
                unused.insert(unused.end(), placement.buffers.begin(), placement.buffers.end());
        };
        for (const int node : order_) {
            Placement& placement = placements_[node];
            const NodeInfo& info = nodes_[node]->info();
            placement.step = step++;
            placement.inputs = inputWidth(node);
            placement.buffers.resize(info.followsInputWidth || nodes_[node]->isOutput() ? placement.inputs
                                                                                        : info.outputs);
            for (int& buffer : placement.buffers) {
                if (unused.empty())
                    unused.push_back(count++);
                buffer = unused.back();
                unused.pop_back();
            }
            release(placement);
            for (const int wire : topology_.wiresInto(node)) {
                Placement& source = placements_[topology_.sourceOf(wire)];
                --source.readersLeft;
                release(source);
            }
        }
        return count;
    }

    void addFeeds(const Plan& plan, Plan::Step& step, int wire) const {
        const int sourceStep = placements_[topology_.sourceOf(wire)].step;
        const auto from = channelsOf(wires_[wire].fromPort, outputsOfSource(wire));
        const auto to = channelsOf(wires_[wire].toPort, static_cast<int>(step.inputs.size()));
        const auto feed = [&](int source, int target, float scale) {
            const float* samples = plan.steps[sourceStep].outputs[from.first + source];
            step.inputs[to.first + target].push_back({samples, sourceStep, wire, scale});
        };
        if (from.count == 1)
            for (int i = 0; i < to.count; ++i)
                feed(0, i, 1);
        else if (to.count == 1)
            for (int i = 0; i < from.count; ++i)
                feed(i, 0, 1.0F / static_cast<float>(from.count));
        else
            for (int i = 0; i < std::min(from.count, to.count); ++i)
                feed(i, i, 1);
    }

    const std::vector<InstancePtr>& nodes_;
    const std::vector<Wire>& wires_;
    int channels_;
    Topology topology_;
    std::vector<int> order_;
    std::vector<Placement> placements_;
};

} // namespace

std::unique_ptr<Plan> compilePlan(const std::vector<InstancePtr>& nodes, const std::vector<Wire>& wires,
                                  int channels) {
    return PlanCompiler(nodes, wires, channels).compile();
}

} // namespace rabatz::audio
