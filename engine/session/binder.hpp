#pragma once

#include "audio/graph/event.hpp"
#include "audio/sampler/sample_bank.hpp"
#include "engine/session/rack.hpp"
#include "engine/time/cue.hpp"

#include <unordered_map>

namespace rabatz::engine {

/// Turns cues, which speak of names, into events for the audio thread. Each value is looked up once.
/// Control thread.
class Binder {
public:
    Binder(const Patch& patch, const Rack& rack, const audio::SampleBank& samples)
        : patch_(patch), rack_(rack), samples_(samples) {}

    /// Call it when a name may have come to mean something else.
    void forget();
    /// Appends the cue's events. One that is aimed at nothing has none. Returns false for a cue that
    /// leaves the engine as MIDI or OSC.
    bool bind(const Cue& cue, std::vector<audio::Event>& events);

    /// What keeps a value from sounding as written: unknown names, and numbers that will be clamped.
    std::vector<std::string> objections(const std::vector<pattern::Value>& values) const;

private:
    using ActionPtr = std::shared_ptr<const audio::Action>;
    struct Bound {
        /// Keeps its address from being used again.
        ValuePtr value;
        ActionPtr action;
        bool ringsOut = false;
    };

    const Bound& boundTo(const ValuePtr& value);
    ActionPtr actionFor(const ControlWrite& write) const;
    ActionPtr actionFor(const pattern::Play& play) const;
    void hushSamplers(const Cue& cue, std::vector<audio::Event>& events);

    const Patch& patch_;
    const Rack& rack_;
    const audio::SampleBank& samples_;
    std::unordered_map<const pattern::Value*, Bound> bound_;
    std::optional<std::vector<ActionPtr>> samplers_;
};

/// `value` in the control's range. If it had to be moved, `warnings` is told.
float clampToControl(const Patch::Target& target, double value, std::vector<std::string>& warnings);

} // namespace rabatz::engine
