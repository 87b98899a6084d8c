#pragma once

#include "audio/device/device.hpp"
#include "audio/graph/event_queue.hpp"
#include "audio/graph/peak_meter.hpp"
#include "audio/graph/plan_runner.hpp"
#include "audio/nodes/builtin_types.hpp"

namespace rabatz::audio {

struct Format {
    int sampleRate = 48000;
    int channels = 2;
};

/// The audio thread's half of the engine: it applies each change and event on its frame, and renders.
/// A Controller feeds it.
class Processor final : public DeviceClient {
public:
    Processor(ControlLink& link, Format format);
    ~Processor() override;

    /// Audio thread.
    void process(const float* const* in, int inChannels, float* const* out, Frame start,
                 int frames) noexcept override;

    // Any thread.
    Frame renderedFrames() const { return rendered_; }
    std::uint64_t appliedChanges() const { return appliedChanges_; }
    std::int64_t lateEvents() const { return lateEvents_; }
    std::vector<float> peaks() const { return meter_.peaks(); }
    /// For inputType; only the audio thread reads it.
    const InputBus& inputBus() const { return input_; }

private:
    void receive() noexcept;
    void applyChanges(Frame now) noexcept;
    void swapAutomations(std::vector<AutomationBinding>& bindings) noexcept;
    void finishSkippedFades(Frame resumeAt) noexcept;
    void render(float* const* out, Frame start, int frames) noexcept;

    ControlLink& link_;
    Format format_;
    EventQueue events_;
    Change* firstChange_ = nullptr;
    Change* lastChange_ = nullptr;
    std::unique_ptr<Plan> plan_;
    std::vector<AutomationBinding> automations_;
    std::shared_ptr<Recorder> recorder_;
    PlanRunner runner_;
    InputBus input_;
    PeakMeter meter_;
    std::atomic<Frame> rendered_ = 0;
    std::atomic<std::uint64_t> appliedChanges_ = 0;
    std::atomic<std::int64_t> lateEvents_ = 0;
};

} // namespace rabatz::audio
