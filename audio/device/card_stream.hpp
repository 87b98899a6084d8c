#pragma once

#include "audio/device/rtaudio_driver.hpp"
#include "audio/device/runaway_guard.hpp"
#include "host/jack_server.hpp"

#include <atomic>
#include <optional>

namespace rabatz::audio {

/// For each channel, the JACK ports that it is connected to.
using Patches = std::vector<std::vector<std::string>>;

/// The output or the input of a card, and the judge of its health. For one thread, which can hang in
/// any call. Failures throw a cause that fits after "cannot open …: ".
class CardStream {
public:
    /// How often fault() is to be called.
    static constexpr auto checkInterval = std::chrono::milliseconds(50);

    /// Opens the card called `name`, or the default one, as near to `wish` as it can.
    CardStream(Backend backend, const std::string& name, StreamFormat wish);
    ~CardStream();
    CardStream(const CardStream&) = delete;
    CardStream& operator=(const CardStream&) = delete;

    const StreamFormat& format() const { return format_; }
    const std::string& cardName() const { return cardName_; }

    /// On JACK, connects as `patches` says, or to the card where they are absent.
    void start(RtAudioDriver::Callback callback, const std::optional<Patches>& patches);
    /// Why the stream must be opened anew. A frozen JACK server is no such reason: it may go on.
    std::optional<std::string> fault();
    /// The connections as they last were while the stream ran; none once its server is gone.
    std::optional<Patches> patches() const;
    double latencySeconds() const { return latencySeconds_; }

    static std::vector<DeviceDescription> list(Backend backend);

private:
    void open(Backend backend, const std::string& name);
    void close();
    void checkJack(bool advanced);
    std::string portName(int channel) const;

    std::shared_ptr<host::JackServer> jack_;
    std::unique_ptr<RtAudioDriver> driver_;
    StreamFormat format_;
    std::string cardName_;
    bool started_ = false;
    double latencySeconds_ = 0;

    RunawayGuard runaway_;
    /// Odd during a callback.
    std::atomic<std::uint64_t> beats_{0};
    std::uint64_t beatsSeen_ = 0;
    std::uint64_t cyclesSeen_ = 0;
    int silentChecks_ = 0;
    std::optional<Patches> patches_;
    std::optional<Patches> newestPatches_;
};

} // namespace rabatz::audio
