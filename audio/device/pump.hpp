#pragma once

#include "audio/device/device.hpp"
#include "audio/device/frame_clock.hpp"
#include "audio/device/input_feed.hpp"
#include "audio/device/load_meter.hpp"
#include "audio/stream/resampler.hpp"

#include <atomic>
#include <memory>

namespace rabatz::audio {

/// One callback of a sound card.
struct CardBuffer {
    /// The channels, one after another.
    float* samples = nullptr;
    int channels = 0;
    int frames = 0;
    bool xrun = false;
};

/// Counts the frames and calls the client, for a card or for the null back end that stands in for it.
/// Either may call from its own thread at any time; they never wait for each other.
class Pump {
public:
    using Clock = FrameClock::Clock;
    using Time = FrameClock::Time;

    Pump(int sampleRate, int channels, Time now);

    void start(DeviceClient& client, Time now);
    /// Waits for a call of the client that is under way, and prevents any more.
    void stop();
    /// One thread only. Makes the feed at the first call; it lasts as long as the pump.
    InputFeed& input(int channels);

    /// Plays for a card, which thereby takes over. `resampler` is null when it runs at the client's rate.
    void runCard(const CardBuffer& buffer, int cardRate, Resampler* resampler, Time now) noexcept;
    /// Plays one block if the null back end is in charge and the block is due.
    void runNull(int frames, Time now) noexcept;
    /// When runNull should be called next.
    Time nextDue() const { return clock_.timeOf(next_); }

    /// Puts the null back end in charge until a card calls again.
    void standIn() { standingIn_ = true; }
    bool standingIn() const { return standingIn_; }
    /// Goes up as a card's callback begins and again as it ends, so it is odd during one.
    std::uint64_t cardBeats() const { return cardBeats_; }

    const FrameClock& clock() const { return clock_; }
    const LoadMeter& meter() const { return meter_; }
    std::int64_t xruns() const { return xruns_; }

private:
    void keepCardTime(Time now, Clock::duration period) noexcept;
    void fillCard(const CardBuffer& buffer, Resampler* resampler) noexcept;
    void render(float* const* out, int frames) noexcept;

    std::atomic<bool> busy_{true};
    std::atomic<bool> standingIn_{false};
    std::atomic<std::uint64_t> cardBeats_{0};
    std::atomic<std::int64_t> xruns_{0};
    std::atomic<Frame> next_{0};
    std::unique_ptr<InputFeed> ownedInput_;
    std::atomic<InputFeed*> input_{nullptr};
    FrameClock clock_;
    LoadMeter meter_;

    // The rest belongs to whoever has set busy_.
    DeviceClient* client_ = nullptr;
    PlanarBuffer scratch_;
    std::vector<float*> targets_;
    bool cardKeptTime_ = false;
    Time cardExpected_;
};

} // namespace rabatz::audio
