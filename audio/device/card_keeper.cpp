#include "audio/device/card_keeper.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <stdexcept>
#include <utility>

namespace rabatz::audio {
namespace {

constexpr int checksBetweenRetries = 10;

/// Hands an input stream's buffers to the feed, at the engine's rate and the feed's width.
class InputAdapter {
public:
    InputAdapter(InputFeed& feed, int cardRate, int engineRate)
        : feed_(feed), silence_(Resampler::maxWrite), sources_(feed.channels()),
          converted_(feed.channels(), Resampler::maxWrite) {
        if (cardRate != engineRate)
            resampler_.emplace(feed.channels(), cardRate, engineRate);
    }

    void put(const CardBuffer& buffer) noexcept {
        for (int done = 0; done < buffer.frames; done += Resampler::maxWrite) {
            const int frames = std::min(Resampler::maxWrite, buffer.frames - done);
            for (int channel = 0; channel < feed_.channels(); ++channel)
                sources_[channel] = channel < buffer.channels
                                        ? buffer.samples + channel * buffer.frames + done
                                        : silence_.data();
            if (!resampler_) {
                feed_.put(sources_.data(), frames);
                continue;
            }
            resampler_->write(sources_.data(), frames);
            while (const int count = resampler_->read(converted_.data(), 0, Resampler::maxWrite))
                feed_.put(converted_.data(), count);
        }
    }

private:
    InputFeed& feed_;
    std::vector<float> silence_;
    std::vector<const float*> sources_;
    PlanarBuffer converted_;
    std::optional<Resampler> resampler_;
};

} // namespace

CardKeeper::CardKeeper(DeviceOptions options, std::shared_ptr<host::Reporter> reporter)
    : options_(std::move(options)), reporter_(std::move(reporter)) {}

void CardKeeper::start(std::shared_ptr<Pump> pump) {
    const std::lock_guard lock(mutex_);
    pump_ = std::move(pump);
}

std::future<int> CardKeeper::openInput() {
    const std::lock_guard lock(mutex_);
    return inputRequests_.emplace_back().get_future();
}

std::string CardKeeper::takeLossCause() {
    const std::lock_guard lock(mutex_);
    return std::exchange(lossCause_, "");
}

void CardKeeper::run(host::Worker::Control& control) {
    openFirst();
    if (!output_)
        return;
    for (std::uint64_t check = 1; control.rest(CardStream::checkInterval); ++check) {
        std::unique_lock lock(mutex_);
        const auto pump = pump_;
        lock.unlock();
        if (!pump)
            continue;
        keepOutput(pump, check % checksBetweenRetries == 0);
        keepInput(pump, check % checksBetweenRetries == 0);
    }
    input_.reset();
    output_.reset();
}

void CardKeeper::openFirst() {
    const std::vector<Backend> candidates = options_.backend == Backend::automatic
                                                ? std::vector{Backend::jack, Backend::pulse, Backend::alsa}
                                                : std::vector{options_.backend};
    const StreamFormat wish{false, options_.sampleRate, options_.blockSize, options_.channels, "rabatz"};
    std::vector<std::string> causes;
    for (const Backend backend : candidates) {
        try {
            output_ = std::make_unique<CardStream>(backend, options_.device, wish);
            first_ = {backend, output_->cardName(), output_->format()};
            blockSize_ = first_.format.blockSize;
            latencySeconds_ = output_->latencySeconds();
            opened_.set_value(first_);
            return;
        } catch (const std::runtime_error& error) {
            causes.push_back(fmt::format("{}: {}", backendName(backend), error.what()));
        }
    }
    opened_.set_exception(
        std::make_exception_ptr(std::runtime_error(fmt::format("{}", fmt::join(causes, "; ")))));
}

void CardKeeper::keepOutput(const std::shared_ptr<Pump>& pump, bool mayRetry) {
    if (output_ && outputStarted_) {
        const auto fault = output_->fault();
        if (!fault) {
            latencySeconds_ = output_->latencySeconds();
            return;
        }
        {
            const std::lock_guard lock(mutex_);
            lossCause_ = *fault;
        }
        pump->standIn();
        outputPatches_ = output_->patches();
        output_.reset();
    } else if (!output_ && !mayRetry) {
        return;
    }
    try {
        startOutput(pump);
    } catch (const std::runtime_error&) {
        // The loss has been reported, and the next try is soon.
        output_.reset();
        outputPatches_.reset();
    }
    if (!output_)
        pump->standIn();
}

void CardKeeper::startOutput(const std::shared_ptr<Pump>& pump) {
    const int engineRate = first_.format.sampleRate;
    if (!output_)
        output_ = std::make_unique<CardStream>(
            first_.backend, options_.device,
            StreamFormat{false, engineRate, options_.blockSize, options_.channels, "rabatz"});
    const StreamFormat& format = output_->format();
    std::shared_ptr<Resampler> resampler;
    if (format.sampleRate != engineRate) {
        resampler = std::make_shared<Resampler>(format.channels, engineRate, format.sampleRate);
        reporter_->log(fmt::format("the audio device now runs at {} Hz; resampling from {} Hz",
                                   format.sampleRate, engineRate));
    }
    blockSize_ = format.blockSize;
    output_->start(
        [pump, resampler, rate = format.sampleRate](const CardBuffer& buffer) {
            pump->runCard(buffer, rate, resampler.get(), Pump::Clock::now());
        },
        outputPatches_);
    outputStarted_ = true;
}

void CardKeeper::keepInput(const std::shared_ptr<Pump>& pump, bool mayRetry) {
    std::unique_lock lock(mutex_);
    auto requests = std::exchange(inputRequests_, {});
    lock.unlock();

    if (const auto fault = input_ ? input_->fault() : std::nullopt) {
        reporter_->raise(inputSubject, fmt::format("the audio input is lost: {}", *fault));
        inputPatches_ = input_->patches();
        input_.reset();
        mayRetry = true;
    }
    try {
        if (!input_ && (!requests.empty() || (inputChannels_ > 0 && mayRetry)))
            startInput(pump);
        for (auto& request : requests)
            request.set_value(inputChannels_);
    } catch (const std::runtime_error& error) {
        input_.reset();
        inputPatches_.reset();
        for (auto& request : requests)
            request.set_exception(std::make_exception_ptr(std::runtime_error(error.what())));
    }
}

void CardKeeper::startInput(const std::shared_ptr<Pump>& pump) {
    const int engineRate = first_.format.sampleRate;
    input_ =
        std::make_unique<CardStream>(first_.backend, options_.device,
                                     StreamFormat{true, engineRate, blockSize_, maxChannels, "rabatz-input"});
    const StreamFormat& format = input_->format();
    InputFeed& feed = pump->input(format.channels);
    // PulseAudio delivers several blocks at a time.
    const Frame burst = format.blockSize * (first_.backend == Backend::pulse ? 8 : 1);
    feed.setBurst(static_cast<int>((burst * engineRate + format.sampleRate - 1) / format.sampleRate));
    const auto adapter = std::make_shared<InputAdapter>(feed, format.sampleRate, engineRate);
    input_->start([pump, adapter](const CardBuffer& buffer) { adapter->put(buffer); }, inputPatches_);
    inputChannels_ = feed.channels();
    if (reporter_->resolve(inputSubject))
        reporter_->log("the audio input is back");
}

} // namespace rabatz::audio
