#include "audio/sampler/sampler_voice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace rabatz::audio {
namespace {

constexpr double voiceFadeSeconds = 0.008;
constexpr double sliceEdgeSeconds = 0.003;
constexpr double fastestStep = 4096;

// Flat to 0.41 of the rate, and 90 dB down from 0.59. A sample that is read faster needs a filter that
// is as much longer; beyond four octaves up it aliases instead.
constexpr SincKernel::Design samplerDesign{32, 7, 1, 9};
constexpr int kernelsPerOctave = 8;
constexpr int kernelOctaves = 4;
static_assert((samplerDesign.taps / 2 << kernelOctaves) < Sample::margin);

const std::vector<SincKernel>& samplerKernels() {
    static const auto kernels = [] {
        std::vector<SincKernel> all;
        for (int i = 0; i <= kernelsPerOctave * kernelOctaves; ++i)
            all.emplace_back(samplerDesign, std::exp2(static_cast<double>(i) / kernelsPerOctave));
        return all;
    }();
    return kernels;
}

void addScaled(const float* __restrict sound, float gain, float* __restrict out, int frames) {
    // Whole groups let the compiler use vectors.
    constexpr int group = 8;
    int i = 0;
    for (; i + group <= frames; i += group)
        for (int k = 0; k < group; ++k)
            out[i + k] += gain * sound[i + k];
    for (; i < frames; ++i)
        out[i] += gain * sound[i];
}

} // namespace

void SamplerVoice::prepare() {
    samplerKernels();
}

SamplerVoice::SamplerVoice(NoteId id, NoteOwner owner, const Note& note, const SamplerControls& controls,
                           int sampleRate) noexcept
    : id_(id), owner_(owner), sample_(note.sample), controls_(controls), level_(note.level),
      pitch_(static_cast<double>(note.transposition) * sample_->sampleRate() / sampleRate),
      fadeFrames_(std::max(1, static_cast<int>(voiceFadeSeconds * sampleRate))) {
    for (const ControlValue& own : note.controls)
        if (own.control >= 0 && own.control < static_cast<int>(controls_.size())) {
            controls_[own.control] = own.value;
            setByNote_[own.control] = true;
        }

    const auto place = [this](float share) {
        return std::llround(std::clamp<double>(share, 0, 1) * static_cast<double>(sample_->frames())) *
               oneFrame;
    };
    first_ = place(controls_[samplerBegin]);
    last_ = place(controls_[samplerEnd]);
    if (first_ > last_) {
        std::swap(first_, last_);
        pitch_ = -pitch_;
    }
    retune();
    gains_ = targetGains();
    position_ = step_ < 0 ? last_ - oneFrame : first_;
    edgeWidth_ =
        std::min(std::abs(step_) * static_cast<int>(sliceEdgeSeconds * sampleRate), (last_ - first_) / 2);
    if (step_ == 0 || first_ == last_)
        fadeLeft_ = 0;
}

int SamplerVoice::cutGroup() const {
    return static_cast<int>(std::lround(controls_[samplerCut]));
}

void SamplerVoice::retune() noexcept {
    const double wanted = pitch_ * controls_[samplerSpeed];
    const double step = std::isnan(wanted) ? 0 : std::clamp(wanted, -fastestStep, fastestStep);
    step_ = std::llround(step * oneFrame);
    const double band = std::ceil(kernelsPerOctave * std::log2(std::max(1.0, std::abs(step))));
    kernel_ = &samplerKernels()[std::min(static_cast<int>(band), kernelsPerOctave * kernelOctaves)];
}

std::array<float, 2> SamplerVoice::targetGains() const noexcept {
    // A sample that stands still would hold an offset.
    const float gain = step_ == 0 ? 0 : level_ * controls_[samplerGain];
    // The near side stays at full level, so that the centre leaves the sample as it is.
    const auto side = [gain](float nearness) {
        return nearness >= 0.5F ? gain : gain * std::sin(nearness * std::numbers::pi_v<float>);
    };
    return {side(1 - controls_[samplerPan]), side(controls_[samplerPan])};
}

void SamplerVoice::setControl(int control, float value) noexcept {
    if (control > samplerPan || setByNote_[control] || controls_[control] == value)
        return;
    controls_[control] = value;
    if (control == samplerSpeed)
        retune();
    if (!heard_) {
        position_ = step_ < 0 ? last_ - oneFrame : first_;
        gains_ = targetGains();
        return;
    }
    const auto target = targetGains();
    if (target == gains_)
        return;
    for (int side = 0; side < 2; ++side) {
        const float present = gains_[side] - gainSlopes_[side] * static_cast<float>(glideLeft_);
        gainSlopes_[side] = (target[side] - present) / static_cast<float>(fadeFrames_);
    }
    gains_ = target;
    glideLeft_ = fadeFrames_;
}

void SamplerVoice::release() noexcept {
    if (!released())
        fadeLeft_ = heard_ ? fadeFrames_ : 0;
}

int SamplerVoice::framesLeft(int most) const noexcept {
    if (released())
        most = std::min(most, fadeLeft_);
    if (step_ == 0)
        return most;
    const Position room = step_ > 0 ? last_ - 1 - position_ : position_ - first_;
    return static_cast<int>(std::min<Position>(most, room / std::abs(step_) + 1));
}

float SamplerVoice::edgeLevel(Position position) const noexcept {
    Position inside = edgeWidth_;
    if (first_ > 0)
        inside = std::min(inside, position - first_);
    if (last_ < sample_->frames() * oneFrame)
        inside = std::min(inside, last_ - position);
    return inside == edgeWidth_ ? 1 : static_cast<float>(inside) / static_cast<float>(edgeWidth_);
}

bool SamplerVoice::isSteady(int frames) const noexcept {
    return !released() && glideLeft_ == 0 && edgeLevel(position_) == 1 &&
           edgeLevel(position_ + (frames - 1) * step_) == 1;
}

void SamplerVoice::addShaped(const float* const* sound, float* const* out, int frames) noexcept {
    for (int i = 0; i < frames; ++i) {
        float level = edgeLevel(position_ + i * step_);
        if (released())
            level *= static_cast<float>(fadeLeft_--) / static_cast<float>(fadeFrames_);
        glideLeft_ = std::max(0, glideLeft_ - 1);
        for (int side = 0; side < 2; ++side) {
            const float gain = (gains_[side] - gainSlopes_[side] * static_cast<float>(glideLeft_)) * level;
            out[side][i] += gain * sound[side][i];
        }
    }
}

void SamplerVoice::addTo(float* const* out, int frames) noexcept {
    if (finished())
        return;
    heard_ = true;
    const int count = framesLeft(frames);
    const int channels = sample_->channels();
    const float* const source[] = {sample_->channel(0), sample_->channel(channels - 1)};

    float scratch[2][maxRunFrames];
    float* const read[] = {scratch[0], scratch[channels - 1]};
    const float* sound[] = {read[0], read[1]};
    const Position frame = position_ >> positionBits;
    if (position_ % oneFrame != 0 || std::abs(step_) != oneFrame) {
        kernel_->read(source, channels, position_, step_, read, count);
    } else if (step_ > 0) {
        sound[0] = source[0] + frame;
        sound[1] = source[1] + frame;
    } else {
        for (int channel = 0; channel < channels; ++channel)
            std::reverse_copy(source[channel] + frame + 1 - count, source[channel] + frame + 1,
                              read[channel]);
    }

    if (isSteady(count))
        for (int side = 0; side < 2; ++side)
            addScaled(sound[side], gains_[side], out[side], count);
    else
        addShaped(sound, out, count);

    position_ += count * step_;
    if (position_ < first_ || position_ >= last_)
        fadeLeft_ = 0;
}

} // namespace rabatz::audio
