#include "engine/session/reports.hpp"

#include <charconv>

namespace rabatz::engine {
namespace {

/// The double that prints as the float does, so that a client gets back the 0.3 that it sent.
double asWritten(float value) {
    std::array<char, 32> text{};
    const char* end = std::to_chars(text.begin(), text.end(), value).ptr;
    double result = value;
    std::from_chars(text.data(), end, result);
    return result;
}

template <typename ValueOf>
std::vector<ipc::NodeSpec> describeNodes(const Patch& patch, ValueOf valueOf) {
    std::vector<ipc::NodeSpec> nodes;
    for (const auto* entry : patch.nodesInOrder()) {
        const auto& [id, node] = *entry;
        nodes.push_back({id, node.typeId, {}, node.voices});
        const auto& specs = node.type->info().controls;
        for (int control = 0; control < static_cast<int>(specs.size()); ++control)
            if (const std::optional<float> value = valueOf(id, control))
                nodes.back().controls.emplace_back(specs[control].name, asWritten(*value));
    }
    return nodes;
}

} // namespace

ipc::State describeState(const Setup& setup, const Conductor& conductor) {
    const Rack& rack = conductor.rack();
    ipc::State state;
    state.nodes = describeNodes(setup.patch,
                                [&](const std::string& id, int control) { return rack.value(id, control); });
    state.connections = setup.patch.connections();
    state.exposedControls = setup.patch.exposures();

    std::map<std::string, double> values;
    for (const auto& node : state.nodes)
        for (const auto& [name, value] : node.controls)
            values[node.id + "/" + name] = value;
    for (const auto& exposure : state.exposedControls) {
        const auto target = setup.patch.label(exposure.label);
        values[exposure.label] = asWritten(rack.value(*target.nodeId, target.control));
    }
    state.controlValues.assign(values.begin(), values.end());

    for (const auto& [name, slot] : conductor.timeline().slots())
        state.slots.push_back({name, slot.pattern.compiled && !slot.pattern.compiled->values().empty()});
    for (const auto& [id, running] : setup.automations)
        state.automations.push_back(id);

    const Transport& transport = conductor.timeline().transport();
    const audio::Processor& processor = conductor.processor();
    state.audio.sampleRate = transport.sampleRate();
    state.audio.frame = processor.renderedFrames();
    state.audio.lateEvents = processor.lateEvents();
    state.audio.peak = processor.peaks();
    state.audio.channels = static_cast<int>(state.audio.peak.size());
    state.transport = {transport.bpm(), transport.beatsPerCycle(), asWritten(rack.masterGain()),
                       transport.cyclesOf(transport.positionAt(state.audio.frame))};
    return state;
}

std::vector<ipc::Command> snapshotOf(const Setup& setup, const Conductor& conductor) {
    const Rack& rack = conductor.rack();
    const Timeline timeline = conductor.timeline().withWaitingEditsDone();
    std::vector<ipc::Command> messages{ipc::SessionHeader{}, ipc::SetBpm{timeline.transport().bpm()},
                                       ipc::SetBeatsPerCycle{timeline.transport().beatsPerCycle()},
                                       ipc::SetClockSource{setup.clockSource},
                                       ipc::SetMasterGain{asWritten(rack.masterGain())}};
    for (const auto& [id, definition] : setup.definitions) {
        auto message = definition.message;
        message.crossfadeSecs.reset();
        messages.emplace_back(std::move(message));
    }
    for (const auto& folder : setup.sampleFolders)
        messages.emplace_back(ipc::LoadSamples{folder});
    if (setup.inputChannel)
        messages.emplace_back(ipc::StartInput{*setup.inputChannel});
    const auto saved = [&](const std::string& id, int control) { return rack.valueToSave(id, control); };
    messages.emplace_back(ipc::LoadGraph{
        describeNodes(setup.patch, saved), setup.patch.connections(), setup.patch.exposures(), {}});
    for (const auto* running : setup.boundAutomations())
        messages.emplace_back(running->message);
    for (const auto& [key, mapping] : setup.midiMaps)
        messages.emplace_back(mapping);
    for (const auto& [channel, node] : setup.midiNotes)
        messages.emplace_back(ipc::MidiNotes{channel, node});
    for (const auto& [key, json] : setup.meta)
        messages.emplace_back(ipc::SetMeta{key, json});
    for (const auto& [name, slot] : timeline.slots())
        if (slot.pattern.compiled)
            messages.emplace_back(ipc::SetPattern{name, slot.pattern, false, {}, slot.origin});
    return messages;
}

} // namespace rabatz::engine
