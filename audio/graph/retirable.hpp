#pragma once

namespace rabatz::audio {

/// Something that the audio thread hands back, so that the control thread frees it.
struct Retirable {
    virtual ~Retirable() = default;

    /// Audio thread: the next in line while the ring back is full.
    Retirable* nextRetired = nullptr;
};

} // namespace rabatz::audio
