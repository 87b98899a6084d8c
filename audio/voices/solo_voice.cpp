#include "audio/voices/solo_voice.hpp"

#include "audio/voices/blow_up.hpp"

namespace rabatz::audio {
namespace {

Magnitude peakOfChannels(const float* const* channels, int count, int frames) {
    Magnitude peak = 0;
    for (int channel = 0; channel < count; ++channel)
        peak = std::max(peak, kernels().peak(channels[channel], frames));
    return peak;
}

} // namespace

SoloVoice::SoloVoice(const NodeType& type, int sampleRate)
    : info_(type.info()), voice_(type.createGroup()), gate_(info_), sampleRate_(sampleRate) {
    for (const auto& spec : info_.controls)
        controls_.push_back({spec.initial, spec.initial, false});
}

void SoloVoice::write(int control, float value) noexcept {
    if (silence_ && controls_[control].sounding != value)
        silence_->controlChanged = true;
    controls_[control].sounding = value;
    voice_->setControl(0, control, value);
}

void SoloVoice::setControl(int control, float value) noexcept {
    // With one voice, a knob that went dead after a note had set it would be a surprise.
    controls_[control].ofNode = value;
    controls_[control].setByNote = false;
    write(control, value);
}

void SoloVoice::noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept {
    if (silence_)
        clear();
    for (int control = 0; control < static_cast<int>(controls_.size()); ++control)
        if (controls_[control].setByNote)
            setControl(control, controls_[control].ofNode);
    if (gate_.exists())
        write(gate_.control, gate_.high);
    for (const auto& setting : note.controls) {
        controls_[setting.control].setByNote = true;
        write(setting.control, setting.value);
    }
    note_ = id;
    owner_ = owner;
}

void SoloVoice::noteOff(NoteId id) noexcept {
    if (note_ == id)
        lowerSharedGate();
}

bool SoloVoice::holdsSharedGate() const noexcept {
    return gate_.exists() && controls_[gate_.control].sounding > gate_.low;
}

void SoloVoice::lowerSharedGate() noexcept {
    note_.reset();
    if (gate_.exists())
        write(gate_.control, gate_.low);
}

bool SoloVoice::copyHeldNote(int /*voice*/, HeldNote& into) const noexcept {
    if (!note_)
        return false;
    into.id = *note_;
    into.owner = owner_;
    into.note.controls.clear();
    for (int control = 0; control < static_cast<int>(controls_.size()); ++control)
        if (controls_[control].setByNote)
            into.note.controls.push_back({control, controls_[control].sounding});
    return true;
}

void SoloVoice::clear() noexcept {
    voice_->reset(0);
    silence_.reset();
    floodingUntil_ = -1;
}

bool SoloVoice::retryIsDue(Frame now) const noexcept {
    // A reset can be costly, so even a control that moves all the time does not cause one every block.
    const Frame quietFor = now - silence_->since;
    return now % maxRunFrames == 0 && ((silence_->controlChanged && quietFor >= sampleRate_ / 50) ||
                                       (silence_->retriesByItself && quietFor >= sampleRate_ / 4));
}

Fault SoloVoice::run(const Block& block) noexcept {
    if (silence_ && retryIsDue(block.start))
        clear();
    if (silence_) {
        silence(block);
        return Fault::none;
    }
    if (!voice_->run(block)) {
        silence(block);
        return contain(block, Fault::trap);
    }
    Magnitude peak = peakOfChannels(block.outputs, block.channels, block.frames);
    const bool blewUp = peak >= infiniteMagnitude;
    if (blewUp)
        peak = cutAtBlowUp(block.outputs, block.channels, block.frames);
    if (peak >= floodingMagnitude)
        floodingUntil_ = block.start + sampleRate_;
    if (!blewUp)
        return Fault::none;
    return contain(block, block.start < floodingUntil_ ? Fault::runaway : Fault::notFinite);
}

Fault SoloVoice::contain(const Block& block, Fault fault) noexcept {
    // Left to retry, a node that runs away on its own would blast the room again and again.
    const int inputs = info_.followsInputWidth ? block.channels : info_.inputs;
    const bool wasFlooded = peakOfChannels(block.inputs, inputs, block.frames) >= floodingMagnitude;
    silence_ = Silence{block.start - block.start % maxRunFrames, fault != Fault::runaway || wasFlooded};
    return fault;
}

} // namespace rabatz::audio
