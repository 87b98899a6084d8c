#pragma once

#include "audio/graph/event.hpp"
#include "audio/graph/plan.hpp"

#include <array>

namespace rabatz::audio {

/// Runs each node of a plan once over a stretch, which it splits only for the nodes that have events
/// in it. Audio thread.
class PlanRunner {
public:
    /// The stretch does not cross a multiple of maxRunFrames.
    void run(Plan& plan, Frame start, int frames) noexcept;

private:
    void mix(const Plan& plan, const std::vector<Plan::Feed>& feeds, float* out) const noexcept;
    void gatherInputs(const Plan& plan, const Plan::Step& step) noexcept;
    void runNode(Plan::Step& step) noexcept;
    Fault runSpan(const Plan::Step& step, Frame from, Frame to) noexcept;
    void contain(Plan::Step& step, Fault fault) noexcept;
    void drainFlood(const Plan& plan, Plan::Step& step) const noexcept;

    Buffers mixed_{maxChannels};
    std::array<const float*, maxChannels> inputs_{};
    std::array<const float*, maxChannels> spanInputs_{};
    std::array<float*, maxChannels> spanOutputs_{};
    Frame start_ = 0;
    int frames_ = 0;
    bool flooded_ = false;
};

} // namespace rabatz::audio
