#pragma once

#include "audio/node.hpp"
#include "audio/voices/gate.hpp"

#include <optional>

namespace rabatz::audio {

/// A node without `voices`: one voice that always runs, and that each note takes from the one before.
/// After a fault it stays quiet until a note, a changed control or a timer gives it another try.
class SoloVoice final : public Node {
public:
    /// `type` has one lane.
    SoloVoice(const NodeType& type, int sampleRate);

    void setControl(int control, float value) noexcept override;
    void noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept override;
    void noteOff(NoteId id) noexcept override;
    bool holdsSharedGate() const noexcept override;
    void lowerSharedGate() noexcept override;
    int soundingVoices() const noexcept override { return 1; }
    bool copyHeldNote(int voice, HeldNote& into) const noexcept override;
    void clear() noexcept override;
    bool silenced() const noexcept override { return silence_.has_value(); }
    Fault run(const Block& block) noexcept override;

private:
    struct Control {
        float ofNode = 0;
        float sounding = 0;
        bool setByNote = false;
    };
    struct Silence {
        Frame since = 0;
        bool retriesByItself = true;
        bool controlChanged = false;
    };

    void write(int control, float value) noexcept;
    bool retryIsDue(Frame now) const noexcept;
    Fault contain(const Block& block, Fault fault) noexcept;

    const NodeInfo& info_;
    std::unique_ptr<VoiceGroup> voice_;
    std::vector<Control> controls_;
    Gate gate_;
    int sampleRate_;
    std::optional<NoteId> note_;
    NoteOwner owner_ = 0;
    std::optional<Silence> silence_;
    Frame floodingUntil_ = -1;
};

} // namespace rabatz::audio
