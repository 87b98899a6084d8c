#pragma once

#include "audio/node.hpp"

#include <array>
#include <vector>

namespace rabatz::audio {

class SamplerVoice;

/// Plays each note's sample to its end, unless noteOff, hush, its cut group or a lack of voices fades
/// it first. `speed`, `gain` and `pan` move sounding notes; `begin`, `end` and `cut` are read at the
/// onset. A note without a sample is ignored.
class Sampler final : public Node {
public:
    static constexpr int defaultVoices = 64;

    /// No inputs, two outputs, and the controls speed, gain, pan (0 left to 1 right), begin, end and cut.
    static const NodeInfo& info();

    explicit Sampler(int sampleRate, int voices = defaultVoices);
    ~Sampler() override;

    void setControl(int control, float value) noexcept override;
    void noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept override;
    void noteOff(NoteId id) noexcept override;
    void hush(NoteOwner owner) noexcept override;
    Fault run(const Block& block) noexcept override;

private:
    void makeRoom(int cutGroup) noexcept;

    int sampleRate_;
    int polyphony_;
    std::array<float, 6> controls_{};
    /// Oldest first, with room reserved for those that are fading out.
    std::vector<SamplerVoice> voices_;
};

} // namespace rabatz::audio
