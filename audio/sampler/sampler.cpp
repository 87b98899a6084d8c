#include "audio/sampler/sampler.hpp"

#include "audio/sampler/sampler_voice.hpp"

#include <algorithm>

namespace rabatz::audio {

const NodeInfo& Sampler::info() {
    static const NodeInfo info = [] {
        NodeInfo sampler;
        sampler.outputs = 2;
        sampler.controls = {{"speed", 1, -64, 64, ""}, {"gain", 1, 0, 4, ""}, {"pan", 0.5F, 0, 1, ""},
                            {"begin", 0, 0, 1, ""},    {"end", 1, 0, 1, ""},  {"cut", 0, 0, 1024, ""}};
        sampler.bytesPerVoice = 2 * sizeof(SamplerVoice);
        sampler.backend = "native";
        return sampler;
    }();
    return info;
}

Sampler::Sampler(int sampleRate, int voices) : sampleRate_(sampleRate), polyphony_(std::max(1, voices)) {
    SamplerVoice::prepare();
    for (std::size_t i = 0; i < controls_.size(); ++i)
        controls_[i] = info().controls[i].initial;
    voices_.reserve(2 * static_cast<std::size_t>(polyphony_) + 32);
}

Sampler::~Sampler() = default;

void Sampler::setControl(int control, float value) noexcept {
    controls_[control] = value;
    for (SamplerVoice& voice : voices_)
        voice.setControl(control, value);
}

void Sampler::noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept {
    if (!note.sample)
        return;
    SamplerVoice voice(id, owner, note, controls_, sampleRate_);
    if (voice.finished())
        return;
    makeRoom(voice.cutGroup());
    voices_.push_back(std::move(voice));
}

void Sampler::makeRoom(int cutGroup) noexcept {
    int held = 0;
    for (auto voice = voices_.rbegin(); voice != voices_.rend(); ++voice) {
        const bool isCut = cutGroup != 0 && voice->cutGroup() == cutGroup;
        if (isCut || (!voice->released() && ++held >= polyphony_))
            voice->release();
    }
    if (voices_.size() < voices_.capacity())
        return;
    // So many are fading that the one nearest to silence must go now.
    voices_.erase(std::min_element(voices_.begin(), voices_.end(), [](const auto& a, const auto& b) {
        return a.released() && (!b.released() || a.fadeLeft() < b.fadeLeft());
    }));
}

void Sampler::noteOff(NoteId id) noexcept {
    for (SamplerVoice& voice : voices_)
        if (voice.id() == id)
            voice.release();
}

void Sampler::hush(NoteOwner owner) noexcept {
    for (SamplerVoice& voice : voices_)
        if (voice.owner() == owner)
            voice.release();
}

Fault Sampler::run(const Block& block) noexcept {
    for (int side = 0; side < 2; ++side)
        std::fill_n(block.outputs[side], block.frames, 0.0F);
    for (SamplerVoice& voice : voices_)
        voice.addTo(block.outputs, block.frames);
    std::erase_if(voices_, [](const SamplerVoice& voice) { return voice.finished(); });
    return Fault::none;
}

} // namespace rabatz::audio
