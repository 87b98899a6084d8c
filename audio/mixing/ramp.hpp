#pragma once

#include "audio/node_type.hpp"

namespace rabatz::audio {

/// A gain that moves in a straight line. It is a function of the frame alone, so blocks may fall anywhere.
struct Ramp {
    float from = 0;
    float to = 0;
    Frame start = 0;
    Frame end = 0;

    static Ramp steady(float gain) { return {gain, gain, 0, 0}; }

    float at(Frame frame) const {
        if (frame >= end)
            return to;
        return from + (to - from) * (static_cast<float>(frame - start) / static_cast<float>(end - start));
    }

    /// Sets off for `target` from wherever this ramp is on `frame`.
    Ramp toward(float target, Frame frame, Frame length) const {
        return {at(frame), target, frame, frame + length};
    }

    /// Writes or adds `in` times this gain and `scale`, for the frames from `first` on.
    void apply(float* out, const float* in, float scale, Frame first, int frames, bool add) const noexcept;
};

} // namespace rabatz::audio
