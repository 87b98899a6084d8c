#include "audio/graph/controller.hpp"

#include "audio/graph/plan_compiler.hpp"

#include <utility>

namespace rabatz::audio {
namespace {

/// A gain that no fault can silence.
class MasterNode final : public Node {
public:
    explicit MasterNode(const NodeType& type) : gain_(type.createGroup()) {}

    void setControl(int control, float value) noexcept override { gain_->setControl(0, control, value); }
    void noteOn(NoteId /*id*/, NoteOwner /*owner*/, const Note& /*note*/) noexcept override {}
    void noteOff(NoteId /*id*/) noexcept override {}
    Fault run(const Block& block) noexcept override {
        gain_->run(block);
        return Fault::none;
    }

private:
    std::unique_ptr<VoiceGroup> gain_;
};

InstancePtr makeMaster(int sampleRate) {
    const auto type = gainType(sampleRate, 1);
    return std::make_shared<Instance>(type, std::make_unique<MasterNode>(*type));
}

} // namespace

Controller::Controller(ControlLink& link, Format format)
    : link_(link), format_(format), master_(makeMaster(format.sampleRate)),
      crossfader_(master_, format.sampleRate) {
    setWiring({});
}

Change& Controller::change() {
    if (!change_)
        change_ = std::make_unique<Change>();
    return *change_;
}

void Controller::setWiring(Wiring wiring) {
    crossfader_.want(std::move(wiring));
    rewired_ = true;
    change();
}

void Controller::succeed(const InstancePtr& old, const InstancePtr& next) {
    if (old->isOutput())
        return;
    change().writes.emplace_back(ControlBridge(old, next));
    auto older = std::move(predecessors_[old]);
    predecessors_.erase(old);
    older.push_back(old);
    predecessors_[next] = std::move(older);
}

void Controller::write(const InstancePtr& instance, ControlValue setting) {
    change().writes.emplace_back(Change::Write{instance, setting});
    if (const auto found = predecessors_.find(instance); found != predecessors_.end())
        for (const auto& old : found->second)
            if (const int own = old->info().findControl(instance->info().controls[setting.control].name);
                own >= 0)
                change_->writes.emplace_back(Change::Write{old, {own, old->clamp(own, setting.value)}});
}

void Controller::setAutomations(std::vector<AutomationBinding> bindings) {
    startingAutomations_.clear();
    for (std::size_t i = 0; i < bindings.size(); ++i)
        if (bindings[i].automation.start == startsOnCommit)
            startingAutomations_.push_back(i);
    change().automations = std::move(bindings);
}

void Controller::setRecorder(std::shared_ptr<Recorder> recorder) {
    change().recorder = std::move(recorder);
}

void Controller::setDefaultInputChannel(int channel) {
    change().defaultInputChannel = channel;
}

void Controller::prepare(Frame earliest) {
    if (!std::exchange(rewired_, false) && nextUpkeep().value_or(EventBatch::never) > earliest)
        return;
    crossfader_.update(earliest);
    change().plan = compilePlan(crossfader_.nodes(), crossfader_.wires(), format_.channels);

    std::unordered_map<const Instance*, InstancePtr> successors;
    for (const auto& [next, older] : std::exchange(predecessors_, {}))
        for (const auto& old : older)
            successors[old.get()] = next;
    for (Plan::Step& step : change_->plan->steps)
        if (const auto found = successors.find(step.instance.get()); found != successors.end()) {
            step.fromSuccessor = std::make_unique<ControlBridge>(found->second, step.instance);
            predecessors_[found->second].push_back(step.instance);
        }
}

bool Controller::tryCommit(Frame frame, Frame crossfadeFrames, std::unique_ptr<EventBatch> events) {
    const bool changes = hasEdits();
    const bool swaps = changes && change_->plan;
    if (changes)
        change_->frame = frame;
    if (swaps)
        change_->plan->ramps = crossfader_.ramps(frame, crossfadeFrames);
    for (const std::size_t index : startingAutomations_)
        (*change_->automations)[index].automation.start = frame;
    if (!link_.trySend(frame, change_, events))
        return false;
    if (swaps)
        crossfader_.start(frame, crossfadeFrames);
    startingAutomations_.clear();
    sentChanges_ += changes ? 1 : 0;
    return true;
}

void Controller::append(std::unique_ptr<EventBatch> events) {
    std::unique_ptr<Change> none;
    link_.trySend(EventBatch::never, none, events);
}

} // namespace rabatz::audio
