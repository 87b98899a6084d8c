#pragma once

#include "audio/mixing/buffers.hpp"
#include "audio/mixing/kernels.hpp"
#include "audio/mixing/ramp.hpp"
#include "audio/node.hpp"
#include "audio/voices/gate.hpp"

namespace rabatz::audio {

/// A node with `voices`. Notes take the lowest free lane, so that they gather in few groups, and a
/// group whose voices all sleep is not run. A stolen voice fades out in its own lane while the new
/// note starts, on its exact frame, in a spare one.
class VoicePool final : public Node {
public:
    VoicePool(const NodeType& type, int voices, int sampleRate);

    /// How many voices a pool holds, with its spares and whole groups.
    static int capacity(const NodeInfo& info, int voices);

    /// The gate control plays a note of its own, so patterns that write it work on any node.
    void setControl(int control, float value) noexcept override;
    void noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept override;
    void noteOff(NoteId id) noexcept override;
    int soundingVoices() const noexcept override { return static_cast<int>(awake_.size()); }
    bool copyHeldNote(int voice, HeldNote& into) const noexcept override;
    void clear() noexcept override;
    Fault run(const Block& block) noexcept override;

private:
    enum class Phase : std::uint8_t { asleep, held, released, fading };

    struct Voice {
        Phase phase = Phase::asleep;
        /// Its state is unfit for a new note.
        bool needsReset = false;
        bool hasPlayed = false;
        NoteId id = 0;
        NoteOwner owner = 0;
        Frame onset = 0;
        Frame lastHeard = 0;
        Frame floodingUntil = -1;
        Ramp fade;
    };
    struct Group {
        std::unique_ptr<VoiceGroup> voices;
        LaneSet awake = 0;
        LaneSet fading = 0;
        bool hasRun = false;
    };

    void write(int voice, int control, float value) noexcept;
    LaneSet laneOf(int voice) const noexcept { return LaneSet{1} << (voice % lanes_); }
    float* noteValues(int voice) noexcept { return noteValues_.data() + voice * values_.size(); }
    int takeVoice() noexcept;
    void steal() noexcept;
    void fadeOut(int voice) noexcept;
    void putToSleep(int voice) noexcept;
    void dropSleepers() noexcept;
    Fault runGroup(int group, const Block& block) noexcept;
    LaneSet mixGroup(int group, const Block& block) noexcept;
    Fault containBlowUp(int voice, const Block& block) noexcept;
    void retireQuietVoices() noexcept;

    const NodeInfo& info_;
    Gate gate_;
    int lanes_;
    int limit_;
    int sampleRate_;
    std::vector<Group> groups_;
    std::vector<Voice> voices_;
    /// Each voice's output gain; 0 while it sleeps.
    std::vector<float> levels_;
    /// Each voice's peak since the last multiple of maxRunFrames.
    std::vector<Magnitude> peaks_;
    /// The voices that are not asleep, oldest note first.
    std::vector<int> awake_;
    /// How many are held or released, and so count against the limit.
    int playing_ = 0;
    std::vector<float> values_;
    /// For each voice and control, what its note set, or NaN.
    std::vector<float> noteValues_;
    Buffers laneOutputs_;
    Buffers groupSum_;
    Frame now_ = 0;
};

} // namespace rabatz::audio
