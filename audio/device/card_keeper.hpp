#pragma once

#include "audio/device/card_stream.hpp"
#include "audio/device/device.hpp"
#include "audio/device/pump.hpp"
#include "host/reporter.hpp"
#include "host/worker.hpp"

#include <future>
#include <mutex>

namespace rabatz::audio {

enum DeviceSubject : std::uint8_t { outputSubject, inputSubject };

/// Makes every call into the drivers, on one thread that may hang: opens the card, replaces streams
/// that fail, and closes them. All but run() may be called from any thread, and never wait.
class CardKeeper {
public:
    struct Opened {
        Backend backend = Backend::null;
        std::string cardName;
        StreamFormat format;
    };

    CardKeeper(DeviceOptions options, std::shared_ptr<host::Reporter> reporter);

    /// The body of the thread.
    void run(host::Worker::Control& control);

    /// Call it once. Throws the cause when there is no card.
    std::future<Opened> opened() { return opened_.get_future(); }
    void start(std::shared_ptr<Pump> pump);
    /// Gives the number of channels, or throws the cause.
    std::future<int> openInput();

    int blockSize() const { return blockSize_; }
    double latencySeconds() const { return latencySeconds_; }
    /// Why the output was last given up, until it is taken.
    std::string takeLossCause();

private:
    void openFirst();
    void keepOutput(const std::shared_ptr<Pump>& pump, bool mayRetry);
    void startOutput(const std::shared_ptr<Pump>& pump);
    void keepInput(const std::shared_ptr<Pump>& pump, bool mayRetry);
    void startInput(const std::shared_ptr<Pump>& pump);

    const DeviceOptions options_;
    const std::shared_ptr<host::Reporter> reporter_;
    std::promise<Opened> opened_;
    std::atomic<int> blockSize_{0};
    std::atomic<double> latencySeconds_{0};

    std::mutex mutex_;
    std::shared_ptr<Pump> pump_;
    std::vector<std::promise<int>> inputRequests_;
    std::string lossCause_;

    // The rest belongs to the thread.
    Opened first_;
    std::unique_ptr<CardStream> output_;
    bool outputStarted_ = false;
    std::optional<Patches> outputPatches_;
    std::unique_ptr<CardStream> input_;
    /// 0 until the input has been opened once.
    int inputChannels_ = 0;
    std::optional<Patches> inputPatches_;
};

} // namespace rabatz::audio
