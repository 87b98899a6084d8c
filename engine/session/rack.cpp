#include "engine/session/rack.hpp"

#include "audio/sampler/sampler.hpp"
#include "audio/voices/solo_voice.hpp"
#include "audio/voices/voice_pool.hpp"
#include "text/names.hpp"

#include <fmt/format.h>

namespace rabatz::engine {
namespace {

const char* causeOf(audio::Fault fault) {
    if (fault == audio::Fault::trap)
        return "trapped, as on an integer division by zero";
    return fault == audio::Fault::runaway ? "grew to infinity" : "gave NaN or infinity";
}

} // namespace

Rack::Rack(audio::Controller& controller, const audio::Processor& processor, int sampleRate)
    : controller_(controller), processor_(processor), sampleRate_(sampleRate) {
    master_.instance = controller.master();
}

audio::InstancePtr Rack::instantiate(const Patch::Node& node, int sampleRate) {
    std::unique_ptr<audio::Node> made;
    if (node.typeId == "sampler")
        made =
            std::make_unique<audio::Sampler>(sampleRate, node.voices.value_or(audio::Sampler::defaultVoices));
    else if (node.typeId == "dac")
        made = nullptr;
    else if (node.voices)
        made = std::make_unique<audio::VoicePool>(*node.type, *node.voices, sampleRate);
    else
        made = std::make_unique<audio::SoloVoice>(*node.type, sampleRate);
    return std::make_shared<audio::Instance>(node.type, std::move(made));
}

std::size_t Rack::bytesOf(const Patch::Node& node) {
    const auto& info = node.type->info();
    return info.bytesPerVoice * (node.voices ? audio::VoicePool::capacity(info, *node.voices) : 1);
}

bool Rack::runs(const std::string& id, const Patch::Node& node) const {
    const auto found = units_.find(id);
    return found != units_.end() && found->second.typeId == node.typeId &&
           found->second.instance->type() == node.type && found->second.voices == node.voices;
}

void Rack::install(const std::string& id, const Patch::Node& node, audio::InstancePtr instance) {
    Unit unit{std::move(instance), node.typeId, node.voices, bytesOf(node), {}};
    if (const auto old = units_.find(id); old != units_.end() && old->second.typeId == node.typeId) {
        controller_.succeed(old->second.instance, unit.instance);
        const auto& specs = old->second.instance->info().controls;
        for (int control = 0; control < static_cast<int>(specs.size()); ++control) {
            const int own = unit.instance->info().findControl(specs[control].name);
            if (const auto kept = valueToSave(id, control); kept && own >= 0)
                unit.written[own] = {unit.instance->clamp(own, *kept), controller_.pendingChange()};
        }
    }
    remove(id);
    bytesInUse_ += unit.bytes;
    units_.emplace(id, std::move(unit));
}

void Rack::remove(const std::string& id) {
    if (const auto unit = units_.extract(id))
        bytesInUse_ -= unit.mapped().bytes;
}

audio::Wiring Rack::wiring(const Patch& patch) const {
    audio::Wiring wiring;
    for (const auto* node : patch.nodesInOrder())
        wiring.nodes.push_back(instance(node->first));
    for (const auto& connection : patch.connections()) {
        audio::Instance* from = instance(connection.fromNode).get();
        audio::Instance* to = instance(connection.toNode).get();
        const audio::Wire wire{from, *outputPort(from->info(), connection.fromPort), to,
                               *inputPort(to->info(), connection.toPort)};
        wiring.connections.push_back({wire, static_cast<float>(connection.gain)});
    }
    return wiring;
}

void Rack::write(Unit& unit, int control, float value) {
    controller_.write(unit.instance, {control, value});
    unit.written[control] = {value, controller_.pendingChange()};
}

float Rack::value(const Unit& unit, int control) const {
    const auto written = unit.written.find(control);
    const bool onItsWay =
        written != unit.written.end() && written->second.change > processor_.appliedChanges();
    return onItsWay ? written->second.value : unit.instance->value(control);
}

std::optional<float> Rack::valueToSave(const std::string& id, int control) const {
    const Unit& unit = units_.at(id);
    const auto written = unit.written.find(control);
    const bool byCommand = written != unit.written.end();
    if (unit.instance->info().controls[control].name == "gate")
        return byCommand ? std::optional(written->second.value) : std::nullopt;
    return byCommand || unit.instance->wasSet(control) ? std::optional(value(unit, control)) : std::nullopt;
}

std::vector<std::string> Rack::problems() const {
    std::vector<std::string> lines;
    const audio::Frame recently = processor_.renderedFrames() - sampleRate_;
    for (const auto& [id, unit] : units_) {
        const audio::Fault fault = unit.instance->lastFault;
        const bool silenced = unit.instance->silenced;
        // A voice's fault is over at once, so it is shown for longer.
        const audio::Frame since = unit.voices ? recently - audio::Frame{4} * sampleRate_ : recently;
        if (fault != audio::Fault::none && (silenced || unit.instance->lastFaultFrame > since))
            lines.push_back(fmt::format("node {} ({}) {}, and {}", text::excerpt(id),
                                        text::excerpt(unit.typeId), causeOf(fault),
                                        unit.voices ? "that voice was reset" : "was silenced"));
    }
    return lines;
}

} // namespace rabatz::engine
