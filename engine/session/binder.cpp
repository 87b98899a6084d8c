#include "engine/session/binder.hpp"

#include "engine/session/refusal.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace rabatz::engine {
namespace {

/// Values of patterns that have been replaced are dropped when there are this many.
constexpr std::size_t mostBoundValues = 200'000;
/// A sample plays at its own pitch on this note.
constexpr double sampleRootNote = 60;

float inRange(const audio::ControlSpec& spec, double value) {
    return static_cast<float>(std::clamp<double>(value, spec.min, spec.max));
}

double semitonesToRatio(double semitones) {
    return std::exp2(semitones / 12);
}

} // namespace

float clampToControl(const Patch::Target& target, double value, std::vector<std::string>& warnings) {
    const float clamped = inRange(*target.spec, value);
    if (clamped != static_cast<float>(value))
        warnings.push_back(fmt::format("{}/{} is clamped from {} to {}; its range is {} to {}",
                                       text::excerpt(*target.nodeId), text::excerpt(target.spec->name), value,
                                       clamped, target.spec->min, target.spec->max));
    return clamped;
}

void Binder::forget() {
    bound_ = {};
    samplers_.reset();
}

bool Binder::bind(const Cue& cue, std::vector<audio::Event>& events) {
    if (cue.kind == Cue::Kind::hush) {
        hushSamplers(cue, events);
        return true;
    }
    const bool isPlay = cue.value && std::holds_alternative<pattern::Play>(*cue.value);
    if (!isPlay && !(cue.value && controlWriteOf(*cue.value)))
        return false;
    const Bound& bound = boundTo(cue.value);
    if (!bound.action || (cue.kind == Cue::Kind::noteOff && bound.ringsOut))
        return true;
    using Kind = audio::Event::Kind;
    const Kind kind = !isPlay ? Kind::control : cue.kind == Cue::Kind::onset ? Kind::noteOn : Kind::noteOff;
    events.push_back({cue.frame, kind, cue.owner, cue.note, bound.action});
    if (cue.level != 1) {
        auto scaled = std::make_shared<audio::Action>(*bound.action);
        scaled->note.level = cue.level;
        events.back().action = std::move(scaled);
    }
    return true;
}

const Binder::Bound& Binder::boundTo(const ValuePtr& value) {
    if (const auto found = bound_.find(value.get()); found != bound_.end())
        return found->second;
    if (bound_.size() >= mostBoundValues)
        bound_.clear();
    const auto* play = std::get_if<pattern::Play>(value.get());
    const ActionPtr action = play != nullptr ? actionFor(*play) : actionFor(*controlWriteOf(*value));
    return bound_[value.get()] = {value, action, action && action->note.sample && !play->legato};
}

Binder::ActionPtr Binder::actionFor(const ControlWrite& write) const {
    auto action = std::make_shared<audio::Action>();
    if (write.label.empty()) {
        action->instance = rack_.master();
    } else if (const auto target = patch_.findLabel(write.label)) {
        action->instance = rack_.instance(*target->nodeId);
        action->setting.control = target->control;
    } else {
        return nullptr;
    }
    action->setting.value = inRange(action->instance->info().controls[action->setting.control], write.value);
    return action;
}

Binder::ActionPtr Binder::actionFor(const pattern::Play& play) const {
    const auto node = patch_.nodes().find(play.node);
    if (node == patch_.nodes().end() || rack_.instance(play.node)->isOutput())
        return nullptr;
    auto action = std::make_shared<audio::Action>();
    action->instance = rack_.instance(play.node);
    const audio::NodeInfo& info = action->instance->info();
    audio::Note& note = action->note;
    const auto set = [&](std::string_view name, double value) {
        if (const int control = info.findControl(name); control >= 0)
            note.controls.push_back({control, inRange(info.controls[control], value)});
    };
    if (node->second.typeId == "sampler") {
        note.sample = play.sample ? samples_.find(*play.sample) : nullptr;
        if (!note.sample)
            return nullptr;
        note.transposition =
            static_cast<float>(semitonesToRatio(play.note.value_or(sampleRootNote) - sampleRootNote));
    } else if (play.note) {
        set("freq", 440 * semitonesToRatio(*play.note - 69));
    }
    for (const auto& [name, value] : play.controls)
        set(name, value);
    return action;
}

void Binder::hushSamplers(const Cue& cue, std::vector<audio::Event>& events) {
    if (!samplers_) {
        samplers_.emplace();
        for (const auto& [id, node] : patch_.nodes())
            if (node.typeId == "sampler")
                samplers_->push_back(
                    std::make_shared<audio::Action>(audio::Action{rack_.instance(id), {}, {}}));
    }
    for (const auto& sampler : *samplers_)
        events.push_back({cue.frame, audio::Event::Kind::hush, cue.owner, 0, sampler});
}

std::vector<std::string> Binder::objections(const std::vector<pattern::Value>& values) const {
    constexpr std::size_t enough = 8;
    std::vector<std::string> lines;
    // Each subject is complained of once, as finding the nearest name is slow.
    std::set<std::string> faulted;
    const auto check = [&](const std::string& subject, const auto& look) {
        if (lines.size() >= enough || faulted.contains(subject))
            return;
        const auto before = lines.size();
        try {
            look();
        } catch (const std::runtime_error& error) {
            lines.emplace_back(error.what());
        }
        if (lines.size() > before)
            faulted.insert(subject);
    };
    for (const auto& value : values) {
        if (const auto write = controlWriteOf(value); write && !write->label.empty())
            check("label " + std::string(write->label),
                  [&] { clampToControl(patch_.label(write->label), write->value, lines); });
        const auto* play = std::get_if<pattern::Play>(&value);
        if (play == nullptr)
            continue;
        check("node " + play->node, [&] {
            const bool isSampler = patch_.node(play->node).typeId == "sampler";
            if (isSampler != play->sample.has_value())
                lines.push_back("node " + text::excerpt(play->node) +
                                (isSampler ? " is a sampler, and no sample is named" : " is no sampler"));
            if (!isSampler && play->note)
                patch_.control(play->node, "freq");
        });
        if (!patch_.nodes().contains(play->node))
            continue;
        for (const auto& control : play->controls)
            check("control " + play->node + "/" + control.first,
                  [&] { clampToControl(patch_.control(play->node, control.first), control.second, lines); });
        if (play->sample && !samples_.find(*play->sample))
            check("sample " + *play->sample,
                  [&] { lines.push_back(unknownName("sample", *play->sample, samples_.names())); });
    }
    return lines;
}

} // namespace rabatz::engine
