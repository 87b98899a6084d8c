#include "audio/device/device.hpp"

#include "audio/device/card_keeper.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <stdexcept>
#include <sys/mman.h>
#include <sys/resource.h>
#include <utility>

namespace rabatz::audio {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view backendNames[] = {"auto", "jack", "alsa", "pulse", "null"};
constexpr auto openPatience = 4s;
constexpr auto watchInterval = 20ms;
/// A card that has come back stays a problem until it has run this long.
constexpr auto probation = 1500ms;

/// Locks pages as they are touched. Under a limit, locking future memory would make allocations fail.
void requestLockedMemory() {
    rlimit limit{};
    const bool unlimited = getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY;
    mlockall(MCL_CURRENT | MCL_ONFAULT | (unlimited ? MCL_FUTURE : 0));
}

void runNullBackend(Pump& pump, int blockSize, const std::atomic<bool>& stopping) {
    requestRealTime();
    while (!stopping) {
        const auto soon = Pump::Clock::now() + 10ms;
        std::this_thread::sleep_until(pump.standingIn() ? std::min(pump.nextDue(), soon) : soon);
        const Frame before = pump.meter().count();
        pump.runNull(blockSize, Pump::Clock::now());
        // A real-time thread that spun while the card's thread held the pump could starve it.
        if (pump.meter().count() == before && pump.nextDue() < Pump::Clock::now())
            std::this_thread::sleep_for(1ms);
    }
}

/// Hands time to the null back end when the card falls silent. It never calls a driver, so it cannot hang.
void watchCard(host::Worker::Control& control, Pump& pump, CardKeeper& keeper, host::Reporter& reporter,
               Backend backend) {
    std::uint64_t beatsSeen = 0;
    // Counted in checks, so that a stall of the whole process does not look like a lost card.
    auto silent = 0ms;
    auto sound = 0ms;
    std::string cause;
    while (control.rest(watchInterval)) {
        const std::uint64_t beats = pump.cardBeats();
        silent = beats != beatsSeen || beats % 2 == 1 ? 0ms : silent + watchInterval;
        beatsSeen = beats;
        if (silent >= (beats == 0 ? 800ms : 260ms) + 2 * pump.clock().span(keeper.blockSize()))
            pump.standIn();

        if (std::string news = keeper.takeLossCause(); !news.empty()) {
            cause = std::move(news);
        } else if (!pump.standingIn()) {
            sound += watchInterval;
            if (sound >= probation && reporter.resolve(outputSubject)) {
                reporter.log("the audio device is back");
                cause.clear();
            }
            continue;
        }
        sound = 0ms;
        reporter.raise(outputSubject,
                       fmt::format("the audio device ({}) is lost: {}; keeping time until it is back",
                                   backendName(backend),
                                   cause.empty() ? "it has stopped asking for sound" : cause));
    }
}

} // namespace

Backend parseBackend(std::string_view name) {
    for (std::size_t i = 0; i < std::size(backendNames); ++i)
        if (backendNames[i] == name)
            return static_cast<Backend>(i);
    throw std::runtime_error(
        fmt::format("unknown audio back end \"{}\"; use one of {}", name, fmt::join(backendNames, ", ")));
}

std::string_view backendName(Backend backend) {
    return backendNames[static_cast<int>(backend)];
}

struct Device::Parts {
    void openCard() {
        keeper = std::make_shared<CardKeeper>(options, reporter);
        auto opened = keeper->opened();
        keeperThread.emplace("rabatz-card",
                             [own = keeper](host::Worker::Control& control) { own->run(control); });
        try {
            if (opened.wait_for(openPatience) != std::future_status::ready)
                throw std::runtime_error(
                    fmt::format("{}: the driver does not answer", backendName(options.backend)));
            adopt(opened.get());
        } catch (const std::runtime_error& error) {
            keeperThread->stop(100ms);
            keeper.reset();
            if (options.backend != Backend::automatic || !options.device.empty())
                throw std::runtime_error(fmt::format("cannot open the audio device ({})", error.what()));
            reporter->log(fmt::format("no audio device, so running without sound on the null back end ({})",
                                      error.what()));
        }
    }

    void adopt(const CardKeeper::Opened& card) {
        backend = card.backend;
        if (card.format.sampleRate != options.sampleRate)
            reporter->log(fmt::format("{} runs at {} Hz, not {}; using its rate", card.cardName,
                                      card.format.sampleRate, options.sampleRate));
        if (card.format.channels < options.channels)
            reporter->log(fmt::format("{} plays only {} of the {} channels", card.cardName,
                                      card.format.channels, options.channels));
        options.sampleRate = card.format.sampleRate;
        options.blockSize = card.format.blockSize;
    }

    Clock::duration latency() const {
        return std::chrono::round<Clock::duration>(
            std::chrono::duration<double>(keeper ? keeper->latencySeconds() : 0));
    }

    DeviceOptions options;
    Backend backend = Backend::null;
    std::shared_ptr<host::Reporter> reporter;
    std::shared_ptr<Pump> pump;
    /// Null on the null back end.
    std::shared_ptr<CardKeeper> keeper;

    std::mutex lifecycle;
    std::atomic<bool> playing{false};
    std::atomic<bool> stopping{false};
    std::optional<host::Worker> keeperThread;
    std::optional<host::Worker> watchThread;
    std::optional<host::Worker> nullThread;
};

Device::Device(DeviceOptions options) : parts_(std::make_unique<Parts>()) {
    if (options.sampleRate < 1 || options.blockSize < 1 || options.channels < 1)
        throw std::runtime_error(
            "the sample rate, the block size and the number of channels must be above 0");
    parts_->reporter = std::make_shared<host::Reporter>(std::exchange(options.log, nullptr));
    parts_->options = std::move(options);
    if (parts_->options.backend != Backend::null)
        parts_->openCard();
    parts_->pump = std::make_shared<Pump>(sampleRate(), parts_->options.channels, Clock::now());
}

Device::~Device() {
    stop();
}

void Device::start(DeviceClient& client) {
    Parts& parts = *parts_;
    const std::lock_guard lock(parts.lifecycle);
    if (parts.playing || parts.stopping)
        throw std::logic_error("a device starts only once");
    requestLockedMemory();
    parts.pump->start(client, Clock::now());
    parts.playing = true;
    if (parts.keeper) {
        parts.keeper->start(parts.pump);
        parts.keeperThread->wake();
        parts.watchThread.emplace("rabatz-watch", [&parts](host::Worker::Control& control) {
            watchCard(control, *parts.pump, *parts.keeper, *parts.reporter, parts.backend);
        });
    } else {
        parts.pump->standIn();
    }
    parts.nullThread.emplace("rabatz-null", [&parts](host::Worker::Control&) {
        runNullBackend(*parts.pump, parts.options.blockSize, parts.stopping);
    });
}

void Device::stop() {
    Parts& parts = *parts_;
    const std::lock_guard lock(parts.lifecycle);
    if (parts.stopping.exchange(true))
        return;
    if (parts.playing.exchange(false)) {
        // These two use the parts and never hang, so they are never left behind.
        parts.nullThread->stop(24h);
        if (parts.watchThread)
            parts.watchThread->stop(24h);
        parts.pump->stop();
    }
    parts.reporter->silence();
    parts.keeperThread.reset();
}

int Device::openInput() {
    if (!parts_->keeper)
        return 0;
    try {
        std::unique_lock lock(parts_->lifecycle);
        if (!parts_->playing)
            throw std::runtime_error("the output is not running");
        auto channels = parts_->keeper->openInput();
        parts_->keeperThread->wake();
        lock.unlock();
        if (channels.wait_for(3s) != std::future_status::ready)
            throw std::runtime_error("the driver does not answer");
        return channels.get();
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("cannot open the audio input: {}", error.what()));
    }
}

int Device::sampleRate() const {
    return parts_->options.sampleRate;
}

int Device::blockSize() const {
    return parts_->keeper && !parts_->pump->standingIn() ? parts_->keeper->blockSize()
                                                         : parts_->options.blockSize;
}

Device::Clock::time_point Device::timeOfFrame(Frame frame) const {
    return parts_->pump->clock().timeOf(frame) + parts_->latency();
}

Frame Device::frameAtTime(Clock::time_point time) const {
    return parts_->pump->clock().frameAt(time - parts_->latency());
}

DeviceReadings Device::readings() const {
    const Pump& pump = *parts_->pump;
    return {std::string(backendName(pump.standingIn() ? Backend::null : parts_->backend)),
            blockSize(),
            pump.meter().load(),
            pump.xruns(),
            pump.meter().count(),
            std::chrono::duration<double>(parts_->latency()).count()};
}

double Device::callbackSeconds(double quantile) const {
    return parts_->pump->meter().quantile(quantile);
}

std::vector<std::string> Device::problems() const {
    return parts_->reporter->problems();
}

std::vector<DeviceDescription> listDevices() {
    std::vector<DeviceDescription> all;
    for (const Backend backend : {Backend::jack, Backend::pulse, Backend::alsa}) {
        auto found = host::withinTime(2s, [backend] { return CardStream::list(backend); });
        all.insert(all.end(), found.begin(), found.end());
    }
    return all;
}

} // namespace rabatz::audio
