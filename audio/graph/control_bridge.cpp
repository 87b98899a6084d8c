#include "audio/graph/control_bridge.hpp"

namespace rabatz::audio {

ControlBridge::ControlBridge(InstancePtr from, InstancePtr to) : from_(std::move(from)), to_(std::move(to)) {
    for (const auto& spec : from_->info().controls)
        controls_.push_back(to_->info().findControl(spec.name));
    held_.note.controls.reserve(controls_.size());
    translated_.controls.reserve(controls_.size());
}

void ControlBridge::setControl(int control, float value) const noexcept {
    if (const int own = controls_[control]; own >= 0)
        to_->setControl(own, to_->clamp(own, value));
}

void ControlBridge::noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept {
    translated_.controls.clear();
    for (const auto& setting : note.controls)
        if (const int own = controls_[setting.control];
            own >= 0 && translated_.controls.size() < controls_.size())
            translated_.controls.push_back({own, to_->clamp(own, setting.value)});
    translated_.level = note.level;
    translated_.sample = note.sample;
    translated_.transposition = note.transposition;
    to_->node().noteOn(id, owner, translated_);
}

void ControlBridge::inherit() noexcept {
    // A control that nobody has set takes the new default, so that editing a default is heard.
    for (int control = 0; control < static_cast<int>(controls_.size()); ++control)
        if (from_->wasSet(control))
            setControl(control, from_->value(control));
    for (int voice = 0; voice < from_->node().soundingVoices(); ++voice)
        if (from_->node().copyHeldNote(voice, held_))
            noteOn(held_.id, held_.owner, held_.note);
}

} // namespace rabatz::audio
