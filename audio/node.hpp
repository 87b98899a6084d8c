#pragma once

#include "audio/node_type.hpp"

#include <cstdint>
#include <memory>
#include <vector>

namespace rabatz::audio {

struct Sample;

using NoteId = std::uint64_t;
/// Who started a note, such as a pattern slot, so that all its notes can be ended together.
using NoteOwner = std::uint32_t;

struct ControlValue {
    int control = 0;
    float value = 0;
};

/// What a note asks of a node. Values are within their controls' ranges.
struct Note {
    /// Controls for this note alone. A pitch arrives here as `freq`.
    std::vector<ControlValue> controls;
    /// Scales the voice's output.
    float level = 1;
    /// For a sampler: what to play, and by what factor to transpose it. The sample bank keeps a
    /// reference until it holds the last one, so the audio thread may copy and drop this pointer.
    std::shared_ptr<const Sample> sample;
    float transposition = 1;
};

/// A runaway is a signal that grew very loud on its way to infinity, and so has flooded what it feeds.
enum class Fault : std::uint8_t { none, notFinite, trap, runaway };

struct HeldNote {
    NoteId id = 0;
    NoteOwner owner = 0;
    Note note;
};

/// One box of the graph with all its voices. Made and destroyed on the control thread; the methods
/// are for the audio thread. Each event acts on the first frame of the next run.
class Node {
public:
    virtual ~Node() = default;

    /// Sets a control of every voice whose note does not set it.
    virtual void setControl(int control, float value) noexcept = 0;
    /// `note` is valid only during the call.
    virtual void noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept = 0;
    /// An id that is not sounding is ignored.
    virtual void noteOff(NoteId id) noexcept = 0;
    /// Ends what `owner` started that would sound on with no noteOff to come.
    virtual void hush(NoteOwner /*owner*/) noexcept {}

    /// Whether a note is held on a voice that the next note must use too.
    virtual bool holdsSharedGate() const noexcept { return false; }
    /// Lowers that voice's gate, a frame before the next note.
    virtual void lowerSharedGate() noexcept {}

    /// With copyHeldNote, lets the node that replaces this one take over its notes.
    virtual int soundingVoices() const noexcept { return 0; }
    /// False when that voice has been released. `into` has room for every control.
    virtual bool copyHeldNote(int /*voice*/, HeldNote& /*into*/) const noexcept { return false; }

    /// Forgets what the inputs have left in the node's filters and delays.
    virtual void clear() noexcept {}
    /// Whether a fault keeps the whole node quiet.
    virtual bool silenced() const noexcept { return false; }

    /// Writes the sum of the voices, one lane wide and always finite. A block never crosses a
    /// multiple of maxRunFrames, so what is decided there does not depend on the block size.
    virtual Fault run(const Block& block) noexcept = 0;
};

} // namespace rabatz::audio
