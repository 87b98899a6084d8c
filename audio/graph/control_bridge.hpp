#pragma once

#include "audio/graph/instance.hpp"

namespace rabatz::audio {

/// Carries controls and notes from one version of a node to another, matching controls by name.
class ControlBridge {
public:
    /// Control thread.
    ControlBridge(InstancePtr from, InstancePtr to);

    Instance& from() const { return *from_; }

    // Audio thread.
    void setControl(int control, float value) const noexcept;
    void noteOn(NoteId id, NoteOwner owner, const Note& note) noexcept;
    /// Gives `to` the held notes of `from`, and the controls that have been set.
    void inherit() noexcept;

private:
    InstancePtr from_;
    InstancePtr to_;
    std::vector<int> controls_;
    HeldNote held_;
    Note translated_;
};

} // namespace rabatz::audio
