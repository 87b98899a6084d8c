#include "audio/voices/voice_pool.hpp"

#include "audio/voices/blow_up.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <utility>

namespace rabatz::audio {
namespace {

constexpr float notSetByNote = std::numeric_limits<float>::quiet_NaN();
constexpr NoteId gateControlNote = std::numeric_limits<NoteId>::max();
/// -100 dB.
constexpr Magnitude audibleMagnitude = magnitudeOf(1e-5F);
/// Voices up to this size are cheap to double and to reset.
constexpr std::size_t smallVoiceBytes = std::size_t{64} * 1024;

} // namespace

int VoicePool::capacity(const NodeInfo& info, int voices) {
    const int spares = info.bytesPerVoice <= smallVoiceBytes ? voices : std::min(voices, 8);
    return (voices + spares + info.lanes - 1) / info.lanes * info.lanes;
}

VoicePool::VoicePool(const NodeType& type, int voices, int sampleRate)
    : info_(type.info()), gate_(info_), lanes_(info_.lanes), limit_(voices), sampleRate_(sampleRate) {
    const int groups = capacity(info_, voices) / lanes_;
    for (int group = 0; group < groups; ++group)
        groups_.push_back({type.createGroup()});
    voices_.resize(static_cast<std::size_t>(groups) * lanes_);
    levels_.resize(voices_.size());
    peaks_.resize(voices_.size());
    awake_.reserve(voices_.size());
    for (const auto& spec : info_.controls)
        values_.push_back(spec.initial);
    noteValues_.resize(voices_.size() * values_.size(), notSetByNote);
    const int channels = info_.followsInputWidth ? maxChannels : info_.outputs;
    laneOutputs_ = Buffers(channels, lanes_);
    groupSum_ = Buffers(channels);
}

void VoicePool::write(int voice, int control, float value) noexcept {
    groups_[voice / lanes_].voices->setControl(voice % lanes_, control, value);
}

void VoicePool::setControl(int control, float value) noexcept {
    const float before = std::exchange(values_[control], value);
    if (control != gate_.control) {
        for (const int voice : awake_)
            if (std::isnan(noteValues(voice)[control]))
                write(voice, control, value);
    } else if (value <= gate_.low) {
        noteOff(gateControlNote);
    } else if (before <= gate_.low) {
        noteOn(gateControlNote, 0, {});
    }
}

void VoicePool::noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept {
    const int index = takeVoice();
    Voice& voice = voices_[index];
    Group& group = groups_[index / lanes_];
    // A lane idles along with its neighbours. Its first note should not hear that.
    const bool idled = !voice.hasPlayed && group.hasRun && info_.bytesPerVoice <= smallVoiceBytes;
    if (voice.needsReset || idled || !gate_.exists())
        group.voices->reset(index % lanes_);
    voice = {Phase::held, false, true, id, owner, now_, now_, -1, {}};
    levels_[index] = note.level;
    awake_.push_back(index);
    peaks_[index] = 0;
    group.awake |= laneOf(index);
    ++playing_;

    float* own = noteValues(index);
    std::fill_n(own, values_.size(), notSetByNote);
    if (gate_.exists())
        own[gate_.control] = gate_.high;
    for (const auto& setting : note.controls)
        own[setting.control] = setting.value;
    for (int control = 0; control < static_cast<int>(values_.size()); ++control)
        write(index, control, std::isnan(own[control]) ? values_[control] : own[control]);
}

void VoicePool::noteOff(NoteId id) noexcept {
    for (const int index : awake_) {
        Voice& voice = voices_[index];
        if (voice.id != id || voice.phase != Phase::held)
            continue;
        if (gate_.exists()) {
            voice.phase = Phase::released;
            voice.lastHeard = now_;
            write(index, gate_.control, gate_.low);
        } else {
            fadeOut(index);
        }
        return;
    }
}

int VoicePool::takeVoice() noexcept {
    if (playing_ >= limit_)
        steal();
    for (int group = 0; group < static_cast<int>(groups_.size()); ++group)
        if (const int lane = std::countr_one(groups_[group].awake); lane < lanes_)
            return group * lanes_ + lane;
    // Every spare is fading. Cut the fade that has least left.
    const auto fadeEnd = [this](int voice) {
        return voices_[voice].phase == Phase::fading ? voices_[voice].fade.end
                                                     : std::numeric_limits<Frame>::max();
    };
    const int voice = *std::min_element(awake_.begin(), awake_.end(),
                                        [&](int a, int b) { return fadeEnd(a) < fadeEnd(b); });
    putToSleep(voice);
    dropSleepers();
    return voice;
}

void VoicePool::steal() noexcept {
    const auto oldest = [this](Phase phase) {
        return std::find_if(awake_.begin(), awake_.end(),
                            [&](int voice) { return voices_[voice].phase == phase; });
    };
    const auto released = oldest(Phase::released);
    const int victim = released != awake_.end() ? *released : *oldest(Phase::held);
    fadeOut(victim);
    if (voices_[victim].onset == now_) {
        putToSleep(victim);
        dropSleepers();
    }
}

void VoicePool::fadeOut(int voice) noexcept {
    voices_[voice].phase = Phase::fading;
    voices_[voice].needsReset = true;
    voices_[voice].fade = {1, 0, now_, now_ + sampleRate_ / 200};
    groups_[voice / lanes_].fading |= laneOf(voice);
    --playing_;
}

void VoicePool::putToSleep(int voice) noexcept {
    if (voices_[voice].phase != Phase::fading)
        --playing_;
    voices_[voice].phase = Phase::asleep;
    levels_[voice] = 0;
    groups_[voice / lanes_].awake &= ~laneOf(voice);
    groups_[voice / lanes_].fading &= ~laneOf(voice);
}

void VoicePool::dropSleepers() noexcept {
    std::erase_if(awake_, [this](int voice) { return voices_[voice].phase == Phase::asleep; });
}

bool VoicePool::copyHeldNote(int voice, HeldNote& into) const noexcept {
    const int index = awake_[voice];
    if (voices_[index].phase != Phase::held || voices_[index].id == gateControlNote)
        return false;
    into.id = voices_[index].id;
    into.owner = voices_[index].owner;
    into.note.level = levels_[index];
    into.note.controls.clear();
    for (std::size_t control = 0; control < values_.size(); ++control)
        if (const float value = noteValues_[index * values_.size() + control]; !std::isnan(value))
            into.note.controls.push_back({static_cast<int>(control), value});
    return true;
}

void VoicePool::clear() noexcept {
    for (const int voice : awake_)
        groups_[voice / lanes_].voices->reset(voice % lanes_);
}

Fault VoicePool::run(const Block& block) noexcept {
    Fault fault = Fault::none;
    if (block.start != now_) {
        // Notes that came before the first run, or across a stall, were stamped with a stale frame.
        for (const int voice : awake_)
            voices_[voice].lastHeard = block.start;
    }
    now_ = block.start + block.frames;
    silence(block);
    if (awake_.empty())
        return fault;
    for (int group = 0; group < static_cast<int>(groups_.size()); ++group)
        if (groups_[group].awake != 0)
            fault = std::max(fault, runGroup(group, block));
    for (int channel = 0; channel < block.channels; ++channel) {
        if (kernels().peak(block.outputs[channel], block.frames) >= infiniteMagnitude) {
            cutAtBlowUp(block.outputs + channel, 1, block.frames);
            fault = Fault::runaway;
        }
    }
    if (now_ % maxRunFrames == 0)
        retireQuietVoices();
    return fault;
}

Fault VoicePool::runGroup(int group, const Block& block) noexcept {
    Block wide = block;
    wide.outputs = laneOutputs_.data();
    groups_[group].hasRun = true;
    const bool trapped = !groups_[group].voices->run(wide);
    for (int channel = 0; trapped && channel < block.channels; ++channel)
        std::fill_n(laneOutputs_[channel], block.frames * lanes_, notSetByNote);
    for (LaneSet left = groups_[group].fading; left != 0; left &= left - 1) {
        const int lane = std::countr_zero(left);
        const Ramp fade = voices_[group * lanes_ + lane].fade;
        for (int channel = 0; channel < block.channels; ++channel)
            for (int frame = 0; frame < block.frames; ++frame)
                laneOutputs_[channel][frame * lanes_ + lane] *= fade.at(block.start + frame);
    }

    Fault fault = Fault::none;
    for (LaneSet left = mixGroup(group, block); left != 0; left &= left - 1)
        fault = std::max(fault, containBlowUp(group * lanes_ + std::countr_zero(left), block));
    if (fault != Fault::none)
        mixGroup(group, block);
    for (int channel = 0; channel < block.channels; ++channel)
        kernels().addScaled(block.outputs[channel], groupSum_[channel], 1, block.frames);
    return trapped ? Fault::trap : fault;
}

LaneSet VoicePool::mixGroup(int group, const Block& block) noexcept {
    LaneSet blownUp = 0;
    for (int channel = 0; channel < block.channels; ++channel)
        blownUp |= kernels().mixLanes(groupSum_[channel], &peaks_[group * lanes_], laneOutputs_[channel],
                                      &levels_[group * lanes_], lanes_, block.frames);
    return blownUp;
}

Fault VoicePool::containBlowUp(int index, const Block& block) noexcept {
    Voice& voice = voices_[index];
    voice.needsReset = true;
    if (voice.phase == Phase::asleep)
        return Fault::none;
    const Magnitude peak =
        cutAtBlowUp(laneOutputs_.data(), block.channels, block.frames, lanes_, index % lanes_);
    // A fade that is already over keeps the lane quiet until it is retired.
    if (voice.phase != Phase::fading)
        fadeOut(index);
    voice.fade = Ramp::steady(0);
    const bool flooded = std::max(peak, peaks_[index]) >= floodingMagnitude || now_ < voice.floodingUntil;
    return flooded ? Fault::runaway : Fault::notFinite;
}

void VoicePool::retireQuietVoices() noexcept {
    // Rounded up to whole runs, since the frame on which a voice was last heard is known only that well.
    const Frame patience = std::max<Frame>(sampleRate_ / 20, info_.memoryFrames);
    const Frame quietSince = (now_ - patience) / maxRunFrames * maxRunFrames;
    for (const int index : awake_) {
        Voice& voice = voices_[index];
        const Magnitude peak = std::exchange(peaks_[index], 0);
        if (peak >= audibleMagnitude)
            voice.lastHeard = now_;
        if (peak >= floodingMagnitude)
            voice.floodingUntil = now_ + sampleRate_;
        if ((voice.phase == Phase::fading && voice.fade.end <= now_) ||
            (voice.phase == Phase::released && now_ >= patience && voice.lastHeard <= quietSince))
            putToSleep(index);
    }
    dropSleepers();
}

} // namespace rabatz::audio
