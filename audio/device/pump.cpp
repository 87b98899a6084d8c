#include "audio/device/pump.hpp"

#include <algorithm>
#include <thread>

namespace rabatz::audio {
namespace {

constexpr int pumpChunk = std::min(InputFeed::maxTake, Resampler::maxWrite);
/// A shorter gap on a card is an xrun, after which the music goes on where it was.
constexpr auto cardStall = std::chrono::milliseconds(250);
/// The null back end catches up with less than this.
constexpr auto nullStall = std::chrono::milliseconds(100);

double secondsIn(Pump::Clock::duration time) {
    return std::chrono::duration<double>(time).count();
}

} // namespace

Pump::Pump(int sampleRate, int channels, Time now)
    : clock_(sampleRate, now), scratch_(channels, pumpChunk), targets_(channels) {}

void Pump::start(DeviceClient& client, Time now) {
    client_ = &client;
    clock_.set(0, now);
    cardExpected_ = now;
    busy_ = false;
}

void Pump::stop() {
    while (busy_.exchange(true))
        std::this_thread::sleep_for(std::chrono::microseconds(100));
}

InputFeed& Pump::input(int channels) {
    if (!ownedInput_) {
        ownedInput_ = std::make_unique<InputFeed>(channels);
        input_ = ownedInput_.get();
    }
    return *ownedInput_;
}

void Pump::runCard(const CardBuffer& buffer, int cardRate, Resampler* resampler, Time now) noexcept {
    ++cardBeats_;
    standingIn_ = false;
    if (busy_.exchange(true)) {
        std::fill_n(buffer.samples, buffer.channels * buffer.frames, 0.0F);
    } else {
        const Time began = Clock::now();
        const std::chrono::duration<double> period(static_cast<double>(buffer.frames) / cardRate);
        keepCardTime(now, std::chrono::round<Clock::duration>(period));
        fillCard(buffer, resampler);
        xruns_ += buffer.xrun ? 1 : 0;
        meter_.add(secondsIn(Clock::now() - began), period.count());
        busy_ = false;
    }
    ++cardBeats_;
}

void Pump::keepCardTime(Time now, Clock::duration period) noexcept {
    const bool stalled = now - cardExpected_ >= cardStall;
    if (stalled && clock_.frameAt(now) > next_)
        next_ = clock_.frameAt(now);
    if (stalled || !cardKeptTime_)
        clock_.set(next_, now);
    else
        clock_.observe(next_, now);
    cardKeptTime_ = true;
    cardExpected_ = now + period;
}

void Pump::fillCard(const CardBuffer& buffer, Resampler* resampler) noexcept {
    if (InputFeed* feed = input_)
        feed->begin(resampler != nullptr ? resampler->needed(buffer.frames) : buffer.frames);

    const auto aimAt = [&](int offset) {
        for (int channel = 0; channel < scratch_.channels(); ++channel)
            targets_[channel] = channel < buffer.channels ? buffer.samples + channel * buffer.frames + offset
                                                          : scratch_[channel];
    };
    if (resampler == nullptr) {
        for (int done = 0; done < buffer.frames; done += pumpChunk) {
            aimAt(done);
            render(targets_.data(), std::min(pumpChunk, buffer.frames - done));
        }
        return;
    }
    aimAt(0);
    int done = resampler->read(targets_.data(), 0, buffer.frames);
    while (done < buffer.frames) {
        const int frames = std::min(pumpChunk, resampler->needed(buffer.frames - done));
        render(scratch_.data(), frames);
        resampler->write(scratch_.data(), frames);
        done += resampler->read(targets_.data(), done, buffer.frames - done);
    }
}

void Pump::runNull(int frames, Time now) noexcept {
    if (!standingIn_ || now < nextDue() || busy_.exchange(true))
        return;
    const Time began = Clock::now();
    const bool stalled = now - nextDue() > nullStall;
    if (stalled)
        next_ += (clock_.frameAt(now) - next_) / frames * frames;
    if (InputFeed* feed = input_)
        feed->begin(frames);
    for (int done = 0; done < frames; done += pumpChunk)
        render(scratch_.data(), std::min(pumpChunk, frames - done));
    cardKeptTime_ = false;
    cardExpected_ = nextDue();

    const auto took = Clock::now() - began;
    // Waking late loses nothing here, so it is no xrun.
    xruns_ += stalled || took > clock_.span(frames) ? 1 : 0;
    meter_.add(secondsIn(took), secondsIn(clock_.span(frames)));
    busy_ = false;
}

void Pump::render(float* const* out, int frames) noexcept {
    InputFeed* feed = input_;
    client_->process(feed != nullptr ? feed->take(frames) : nullptr, feed != nullptr ? feed->channels() : 0,
                     out, next_, frames);
    next_ += frames;
}

} // namespace rabatz::audio
