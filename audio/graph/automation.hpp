#pragma once

#include "audio/graph/automation_curve.hpp"
#include "audio/graph/instance.hpp"

namespace rabatz::audio {

/// A curve that is running. Its value is a function of the frame alone.
struct Automation {
    /// Frames of the engine's clock between updates.
    static constexpr Frame interval = 64;

    std::shared_ptr<const AutomationCurve> curve;
    double periodFrames = 1;
    Frame start = 0;

    /// The last frame on which it writes.
    Frame lastUpdate() const;
    bool updatesOn(Frame frame) const {
        return (frame == start || frame % interval == 0) && frame <= lastUpdate();
    }
    float valueAt(Frame frame) const;
};

struct AutomationBinding {
    Automation automation;
    InstancePtr instance;
    int control = 0;
    /// Audio thread: the next binding of the same instance.
    const AutomationBinding* next = nullptr;
};

} // namespace rabatz::audio
