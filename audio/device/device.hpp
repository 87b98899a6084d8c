#pragma once

#include "audio/node_type.hpp"

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::audio {

enum class Backend : std::uint8_t { automatic, jack, alsa, pulse, null };

/// Reads "auto", "jack", "alsa", "pulse" or "null", and throws on anything else.
Backend parseBackend(std::string_view name);
std::string_view backendName(Backend backend);

/// What a Device drives.
class DeviceClient {
public:
    virtual ~DeviceClient() = default;

    /// Fills `frames` frames of every output channel. The calling thread can change, but calls never
    /// overlap. `start` follows on from the last call, except after a stall, when it jumps ahead to
    /// stay in phase with the wall clock. `inChannels` is 0 while no input is open.
    virtual void process(const float* const* in, int inChannels, float* const* out, Frame start,
                         int frames) noexcept = 0;
};

struct DeviceOptions {
    Backend backend = Backend::automatic;
    /// A device's name, or a part of it in any letter case. Empty for the default device.
    std::string device;
    /// Wishes: the device may insist on others.
    int sampleRate = 48000;
    int blockSize = 256;
    int channels = 2;
    /// Gets plain lines, from any thread but the audio thread, and none once the device has stopped.
    std::function<void(const std::string&)> log;
};

struct DeviceReadings {
    /// What keeps time now: "null" while the device is lost.
    std::string backend;
    int blockSize = 0;
    /// The share of recent time that the client took, where 1 is all of it.
    double load = 0;
    std::int64_t xruns = 0;
    std::int64_t callbacks = 0;
    double outputLatencySeconds = 0;
};

/// The sound card, or a clock in its place. When the card is lost, time goes on without it until it
/// is back. Every method may be called from any thread but the audio thread.
class Device {
public:
    using Clock = std::chrono::steady_clock;

    /// Opens the output without starting it. Throws when a back end or device that was asked for by
    /// name cannot be opened; `automatic` falls back to `null` and logs one line.
    explicit Device(DeviceOptions options);
    ~Device();
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    /// The rate to build the client for. It never changes: a card that returns at another is resampled.
    int sampleRate() const;
    int blockSize() const;

    /// Starts calling `client`, from frame 0. Call it once.
    void start(DeviceClient& client);
    /// The client is not called after this. Takes at most about a second, even when the driver hangs.
    void stop();

    /// After start(), opens the input beside the output, and keeps it open from then on. Returns its number
    /// of channels, which is 0 on the null back end. Waits for the driver, 3 s at most, and throws
    /// when it fails.
    int openInput();

    /// When a frame leaves the speaker, and the reverse. Lock-free, and smoothed over callback jitter.
    Clock::time_point timeOfFrame(Frame frame) const;
    Frame frameAtTime(Clock::time_point time) const;

    DeviceReadings readings() const;
    /// The time that this share (0 to 1) of all callbacks stayed under, to within 10%.
    double callbackSeconds(double quantile) const;
    /// What is wrong now.
    std::vector<std::string> problems() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

struct DeviceDescription {
    Backend backend = Backend::null;
    std::string name;
    int inputs = 0;
    int outputs = 0;
    int sampleRate = 0;
    bool isDefault = false;
};

/// The devices of every back end that answers within a few seconds.
std::vector<DeviceDescription> listDevices();

} // namespace rabatz::audio
