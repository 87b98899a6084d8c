#pragma once

#include "audio/node.hpp"
#include "audio/sampler/sample.hpp"
#include "audio/stream/sinc_kernel.hpp"

#include <array>

namespace rabatz::audio {

/// The sampler's controls, in the order of its NodeInfo.
enum SamplerControl : std::uint8_t {
    samplerSpeed,
    samplerGain,
    samplerPan,
    samplerBegin,
    samplerEnd,
    samplerCut
};
using SamplerControls = std::array<float, 6>;

/// One sounding note of a Sampler. For the audio thread, but for prepare().
class SamplerVoice {
public:
    /// Builds the filter tables that all voices share. Call it before making a voice.
    static void prepare();

    SamplerVoice(NoteId id, NoteOwner owner, const Note& note, const SamplerControls& controls,
                 int sampleRate) noexcept;

    NoteId id() const { return id_; }
    NoteOwner owner() const { return owner_; }
    /// 0 for none.
    int cutGroup() const;
    bool released() const { return fadeLeft_ >= 0; }
    /// Frames until a released voice is silent.
    int fadeLeft() const { return fadeLeft_; }
    bool finished() const { return fadeLeft_ == 0; }

    /// Does nothing where the note has set that control.
    void setControl(int control, float value) noexcept;
    /// Fades out, or ends at once if nothing has been heard yet.
    void release() noexcept;
    void addTo(float* const* out, int frames) noexcept;

private:
    void retune() noexcept;
    std::array<float, 2> targetGains() const noexcept;
    int framesLeft(int most) const noexcept;
    bool isSteady(int frames) const noexcept;
    float edgeLevel(Position position) const noexcept;
    void addShaped(const float* const* sound, float* const* out, int frames) noexcept;

    NoteId id_;
    NoteOwner owner_;
    std::shared_ptr<const Sample> sample_;
    SamplerControls controls_;
    std::array<bool, 6> setByNote_{};
    float level_;
    /// Source frames an output frame, at speed 1.
    double pitch_;

    /// The slice is [first_, last_). An edge inside the sample is faded over edgeWidth_.
    Position first_ = 0;
    Position last_ = 0;
    Position edgeWidth_ = 0;
    Position position_ = 0;
    Position step_ = 0;
    const SincKernel* kernel_ = nullptr;

    /// The gains are gains_ - gainSlopes_ * glideLeft_.
    std::array<float, 2> gains_{};
    std::array<float, 2> gainSlopes_{};
    int glideLeft_ = 0;
    int fadeFrames_;
    int fadeLeft_ = -1;
    bool heard_ = false;
};

} // namespace rabatz::audio
