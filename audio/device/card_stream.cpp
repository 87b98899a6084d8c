#include "audio/device/card_stream.hpp"

#include "host/name_match.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>
#include <thread>

namespace rabatz::audio {
namespace {

constexpr int silentChecksAllowed = std::chrono::seconds(2) / CardStream::checkInterval;

int channelsOf(const Card& card, bool isInput) {
    return isInput ? card.description.inputs : card.description.outputs;
}

Card chooseCard(std::vector<Card> cards, const std::string& name, bool isInput) {
    std::erase_if(cards, [&](const Card& card) { return channelsOf(card, isInput) == 0; });
    // On JACK the engine's own clients look like cards, and an input fed by the output would howl.
    if (!name.starts_with("rabatz"))
        std::erase_if(cards, [](const Card& card) { return card.description.name.starts_with("rabatz"); });
    const char* side = isInput ? "input" : "output";
    if (cards.empty())
        throw std::runtime_error(fmt::format("there is no {} device", side));
    std::stable_partition(cards.begin(), cards.end(), [&](const Card& card) {
        return isInput ? card.isDefaultInput : card.description.isDefault;
    });
    std::vector<std::string> names;
    names.reserve(cards.size());
    for (const Card& card : cards)
        names.push_back(card.description.name);
    if (const auto index = host::matchName(names, name))
        return cards[*index];
    // Many cards only play, and the microphone is then another device.
    if (isInput)
        return cards.front();
    throw std::runtime_error(
        fmt::format("no {} device is called \"{}\"; there are: {}", side, name, fmt::join(names, ", ")));
}

std::shared_ptr<host::JackServer> serverFor(Backend backend) {
    if (backend != Backend::jack)
        return nullptr;
    auto server = host::JackServer::reach();
    if (!server)
        throw std::runtime_error("no JACK server is running");
    return server;
}

} // namespace

CardStream::CardStream(Backend backend, const std::string& name, StreamFormat wish)
    : jack_(serverFor(backend)), format_(std::move(wish)) {
    try {
        if (jack_)
            jack_->use([&] { open(backend, name); });
        else
            open(backend, name);
    } catch (const std::exception&) {
        close();
        throw;
    }
}

CardStream::~CardStream() {
    close();
}

void CardStream::open(Backend backend, const std::string& name) {
    driver_ = std::make_unique<RtAudioDriver>(backend);
    const Card card = chooseCard(driver_->cards(), name, format_.isInput);
    cardName_ = card.description.name;
    if (std::find(card.sampleRates.begin(), card.sampleRates.end(), format_.sampleRate) ==
        card.sampleRates.end())
        format_.sampleRate = card.description.sampleRate;

    const int offered = channelsOf(card, format_.isInput);
    // ALSA's default device is a converter that claims any number of channels.
    if (format_.isInput && backend == Backend::alsa && host::lowerCase(cardName_).starts_with("default"))
        format_.channels = std::min(format_.channels, 2);
    // JACK ports that the card lacks can be patched elsewhere.
    if (!jack_ || format_.isInput)
        format_.channels = std::min(format_.channels, offered);
    if (jack_)
        format_.clientName = jack_->freeClientName(format_.clientName);
    format_.blockSize = driver_->open(card, format_);
    latencySeconds_ = static_cast<double>(driver_->latencyFrames()) / format_.sampleRate;
}

void CardStream::close() {
    if (!jack_) {
        driver_.reset();
        return;
    }
    if (started_ && !jack_->gone()) {
        driver_->disarm();
        // Long enough to learn of a death that came just before.
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    // When its server dies, RtAudio closes a running stream on a thread that nobody can join.
    if (started_ && (jack_->gone() || !driver_->isOpen())) {
        for (int i = 0; i < 100 && driver_->isOpen(); ++i)
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    jack_->close([this] { driver_.reset(); });
    [[maybe_unused]] const auto* const freedByJack = driver_.release();
}

std::string CardStream::portName(int channel) const {
    return fmt::format("{}:{}port {}", format_.clientName, format_.isInput ? "in" : "out", channel);
}

void CardStream::start(RtAudioDriver::Callback callback, const std::optional<Patches>& patches) {
    const auto begin = [&] {
        driver_->start([this, callback = std::move(callback)](const CardBuffer& buffer) {
            const double period = static_cast<double>(buffer.frames) / format_.sampleRate;
            if (!jack_ && !runaway_.admit(std::chrono::steady_clock::now(), period)) {
                std::fill_n(buffer.samples, buffer.channels * buffer.frames, 0.0F);
                std::this_thread::sleep_for(std::chrono::milliseconds(10));
                return;
            }
            ++beats_;
            callback(buffer);
            ++beats_;
        });
        started_ = true;
    };
    if (!jack_) {
        begin();
        return;
    }
    jack_->use(begin);
    cyclesSeen_ = jack_->cycles();

    Patches wanted = patches.value_or(Patches());
    if (!patches)
        for (const std::string& port : jack_->audioPorts(cardName_, !format_.isInput))
            wanted.push_back({port});
    wanted.resize(format_.channels);
    for (int channel = 0; channel < format_.channels; ++channel)
        for (const std::string& peer : wanted[channel])
            jack_->connect(format_.isInput ? peer : portName(channel),
                           format_.isInput ? portName(channel) : peer);
    patches_ = newestPatches_ = wanted;
}

std::optional<std::string> CardStream::fault() {
    const std::uint64_t beats = beats_;
    const bool advanced = beats != beatsSeen_ || beats % 2 == 1;
    beatsSeen_ = beats;
    // Counting checks, not time, keeps a stall of the whole process from looking like a lost card.
    silentChecks_ = advanced ? 0 : silentChecks_ + 1;
    try {
        if (jack_)
            checkJack(advanced);
        else if (runaway_.tripped() || !driver_->isOpen() || silentChecks_ > silentChecksAllowed)
            return "the device has stopped";
        else
            latencySeconds_ +=
                0.1 * (static_cast<double>(driver_->latencyFrames()) / format_.sampleRate - latencySeconds_);
    } catch (const std::runtime_error& error) {
        return error.what();
    }
    return std::nullopt;
}

void CardStream::checkJack(bool advanced) {
    if (const int frames = jack_->blockSize(); frames != format_.blockSize)
        throw std::runtime_error(
            fmt::format("JACK changed its buffer size from {} to {}", format_.blockSize, frames));
    const std::uint64_t cycles = jack_->cycles();
    if (!advanced) {
        if (!driver_->isOpen() ||
            (cycles - cyclesSeen_) * format_.blockSize > std::uint64_t(format_.sampleRate))
            throw std::runtime_error("JACK has dropped the client");
        return;
    }
    cyclesSeen_ = cycles;
    // JACK disconnects a client that fails, so a reading counts only once the stream has run on after it.
    patches_ = std::move(newestPatches_);
    Patches now;
    for (int channel = 0; channel < format_.channels; ++channel)
        now.push_back(jack_->peers(portName(channel)));
    newestPatches_ = std::move(now);
    beatsSeen_ = beats_;
}

std::optional<Patches> CardStream::patches() const {
    return jack_ && !jack_->gone() ? patches_ : std::nullopt;
}

std::vector<DeviceDescription> CardStream::list(Backend backend) {
    std::vector<DeviceDescription> descriptions;
    const auto describe = [&] {
        for (const Card& card : RtAudioDriver(backend).cards())
            descriptions.push_back(card.description);
    };
    if (const auto server = serverFor(backend))
        server->use(describe);
    else
        describe();
    return descriptions;
}

} // namespace rabatz::audio
