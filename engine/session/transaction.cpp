#include "engine/session/transaction.hpp"

#include "engine/session/refusal.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rabatz::engine {
namespace {

static_assert(static_cast<int>(ipc::Shape::custom) ==
              static_cast<int>(audio::AutomationCurve::Shape::custom));

template <typename Command>
constexpr bool editsTimeline = std::is_constructible_v<TimelineStep, Command>;

} // namespace

template <typename Command>
void Transaction::performQuantized(const Command& command, std::optional<Rational> quantize) {
    if constexpr (std::is_same_v<Command, ipc::SetPattern>) {
        perform(command, quantize);
    } else if constexpr (editsTimeline<Command>) {
        timelineEdits_.push_back({command, quantize});
        if (std::is_same_v<Command, ipc::SetBpm> && setup_.clockSource == ipc::ClockSource::midi)
            warnings_.emplace_back("the tempo follows the MIDI clock for as long as that runs");
    } else if constexpr (requires { this->perform(command); }) {
        perform(command);
    } else {
        throw std::runtime_error("this message sets up nothing, so it has no place in a session");
    }
}

void Transaction::apply(const ipc::Command& command) {
    std::visit([this](const auto& one) { this->performQuantized(one, std::nullopt); }, command);
}

void Transaction::perform(const ipc::Batch& command) {
    for (const auto& item : command.commands)
        std::visit([&](const auto& one) { this->performQuantized(one, command.quantize); }, item);
}

void Transaction::perform(const ipc::SetPattern& command, std::optional<Rational> quantize) {
    timelineEdits_.push_back({command, quantize ? quantize : command.quantize});
}

void Transaction::perform(const ipc::SetClockSource& command) {
    undo_.assign(setup_.clockSource, command.source);
    if (command.source == ipc::ClockSource::internal)
        timelineEdits_.push_back({SteerTransport{}});
}

void Transaction::perform(const ipc::SetAutomation& command) {
    withControl([&] {
        const auto target = setup_.patch.label(command.label);
        clampToControl(target, command.lo, warnings_);
        clampToControl(target, command.hi, warnings_);
    });
    const auto shape = static_cast<audio::AutomationCurve::Shape>(command.shape);
    const audio::AutomationCurve curve{shape,      command.oneShot, command.lo,
                                       command.hi, command.duty,    command.table};
    // Decimal seconds rarely multiply out exactly, and a square wave would then flip an update late.
    const double frames = std::max(std::round(command.periodSecs * parts_.sampleRate * 1e6) / 1e6, 1e-6);
    const audio::Automation automation{std::make_shared<audio::AutomationCurve>(curve), frames,
                                       audio::Controller::startsOnCommit};
    undo_.set(setup_.automations, command.id, {command, ++setup_.lastSerial, automation});
    automationsChanged_ = true;
}

void Transaction::perform(const ipc::ClearAutomation& command) {
    // An unknown id is no error, as a one-shot may just have ended.
    automationsChanged_ = undo_.erase(setup_.automations, command.id) || automationsChanged_;
}

void Transaction::perform(const ipc::PlayNote& command) {
    setup_.patch.node(command.play.node);
    Cue cue;
    cue.value = std::make_shared<pattern::Value>(command.play);
    const double seconds = std::min(command.durSecs * command.play.legato.value_or(1), ipc::maxSeconds);
    timelineEdits_.push_back({DirectCue{cue, std::llround(seconds * parts_.sampleRate)}});
}

const std::shared_future<audio::SampleFolder>& Transaction::requestSamples(const std::string& folder) {
    return waits_.start("samples " + folder, [&] {
        return parts_.background.run([folder, &cancelled = parts_.background.cancelled()] {
            return audio::loadSampleFolder(folder, &cancelled);
        });
    });
}

void Transaction::perform(const ipc::LoadSamples& command) {
    const auto& loaded = Waits::resultOf(requestSamples(command.dir));
    sampleFolders_.push_back(&loaded);
    warnings_.insert(warnings_.end(), loaded.warnings.begin(), loaded.warnings.end());
    const std::string folder = std::filesystem::absolute(command.dir);
    auto folders = setup_.sampleFolders;
    std::erase(folders, folder);
    folders.push_back(folder);
    undo_.assign(setup_.sampleFolders, folders);
}

void Transaction::perform(const ipc::StartInput& command) {
    const auto open = [&] {
        const int channels = waits_.need("input", [&] {
            return parts_.background.run([&host = parts_.host] { return host.openInput(); });
        });
        if (command.channel >= channels)
            warnings_.push_back(fmt::format("input channel {} is silent: the input has {} channels",
                                            command.channel, channels));
    };
    // A session still opens on a machine without the interface that it was made with.
    if (restoring_)
        warnUnless(open);
    else
        open();
    undo_.assign(setup_.inputChannel, std::optional(command.channel));
    inputChanged_ = true;
}

void Transaction::perform(const ipc::MidiMap& command) {
    if (!command.label) {
        undo_.erase(setup_.midiMaps, {command.channel, command.cc});
        return;
    }
    warnUnless([&] { setup_.patch.label(*command.label); });
    undo_.set(setup_.midiMaps, {command.channel, command.cc}, command);
}

void Transaction::perform(const ipc::MidiNotes& command) {
    if (!command.node) {
        undo_.erase(setup_.midiNotes, command.channel);
        return;
    }
    warnUnless([&] { setup_.patch.node(*command.node); });
    undo_.set(setup_.midiNotes, command.channel, *command.node);
}

void Transaction::perform(const ipc::SetMeta& command) {
    if (command.json)
        undo_.set(setup_.meta, command.key, *command.json);
    else
        undo_.erase(setup_.meta, command.key);
}

void Transaction::warnUnless(const std::function<void()>& lookUp) {
    try {
        lookUp();
    } catch (const std::runtime_error& error) {
        warnings_.emplace_back(error.what());
    }
}

void Transaction::withControl(const std::function<void()>& step) {
    if (parts_.host.forgivesUnknownControls())
        warnUnless(step);
    else
        step();
}

void Transaction::restore(const std::string& name, const std::vector<ipc::ScoreEntry>& entries) {
    restoring_ = automationsChanged_ = inputChanged_ = true;
    clearGraph();
    undo_.assign(setup_.definitions, {});
    undo_.assign(setup_.automations, {});
    undo_.assign(setup_.sampleFolders, {});
    undo_.assign(setup_.inputChannel, {});
    undo_.assign(setup_.midiMaps, {});
    undo_.assign(setup_.midiNotes, {});
    undo_.assign(setup_.meta, {});
    timelineEdits_.push_back({ClearSlots{}});
    for (const auto& command : std::initializer_list<ipc::Command>{
             ipc::SetClockSource{}, ipc::SetBpm{}, ipc::SetBeatsPerCycle{}, ipc::SetMasterGain{}})
        apply(command);

    for (const auto& entry : entries)
        if (const auto* definition = std::get_if<ipc::DefineNode>(&entry.request.command))
            parts_.catalog.request(*definition, waits_);
    for (const auto& entry : entries)
        within(fmt::format("{}:{}", name, entry.line), [&] {
            if (entry.at != 0)
                throw std::runtime_error("a session has no later messages; play a score with --load");
            apply(entry.request.command);
            warnings_.insert(warnings_.end(), entry.request.warnings.begin(), entry.request.warnings.end());
        });
}

std::vector<std::string> Transaction::commit(std::optional<double> crossfadeSecs) {
    setup_.patch.refuseCycles(newConnections_);
    auto instances = instantiate();

    undo_.keep();
    Conductor& conductor = parts_.conductor;
    commitGraph(std::move(instances));
    if (restoring_)
        conductor.samples().clear();
    for (const auto* folder : sampleFolders_)
        conductor.samples().merge(folder->sets);
    if (rewired_)
        conductor.rewire(crossfadeSecs);
    if (relabelled_ || !sampleFolders_.empty())
        conductor.rebind();
    if (automationsChanged_)
        conductor.restartAutomations();
    if (masterGain_)
        conductor.rack().writeMaster(*masterGain_);
    if (inputChanged_)
        conductor.controller().setDefaultInputChannel(setup_.inputChannel.value_or(0));

    for (auto& edit : timelineEdits_) {
        std::vector<std::string> objections;
        if (const auto* set = std::get_if<ipc::SetPattern>(&edit.step))
            objections = conductor.binder().objections(set->pattern.compiled->values());
        else if (const auto* direct = std::get_if<DirectCue>(&edit.step))
            objections = conductor.binder().objections({*direct->cue.value});
        warnings_.insert(warnings_.end(), objections.begin(), objections.end());
        conductor.edit(std::move(edit));
    }
    return std::move(warnings_);
}

} // namespace rabatz::engine
