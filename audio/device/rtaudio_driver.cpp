#include "audio/device/rtaudio_driver.hpp"

#include "host/drivers.hpp"
#include "host/jack_server.hpp"

#include <RtAudio.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace rabatz::audio {
namespace {

constexpr int realTimePriority = 70;

RtAudio::Api compiledApi(Backend backend) {
    const RtAudio::Api api = backend == Backend::jack    ? RtAudio::UNIX_JACK
                             : backend == Backend::pulse ? RtAudio::LINUX_PULSE
                                                         : RtAudio::LINUX_ALSA;
    // RtAudio would pick another in silence.
    std::vector<RtAudio::Api> compiled;
    RtAudio::getCompiledApi(compiled);
    if (std::find(compiled.begin(), compiled.end(), api) == compiled.end())
        throw std::runtime_error("this RtAudio was built without it");
    return api;
}

/// Drops the "RtApiAlsa::probeDeviceOpen: " before a message.
[[noreturn]] void throwPlainly(const std::string& text) {
    const auto colon = text.find(": ");
    throw std::runtime_error(text.starts_with("Rt") && colon != std::string::npos ? text.substr(colon + 2)
                                                                                  : text);
}

/// RtAudio has no call that marks a stream as stopped without waiting for the driver.
struct RtAudioInsides : RtAudio, RtApi {
    static void markStopped(RtAudio& audio) {
        RtApi& api = *(audio.*&RtAudioInsides::rtapi_);
        auto& state = (api.*&RtAudioInsides::stream_).state;
        if (state == STREAM_RUNNING)
            state = STREAM_STOPPED;
    }
};

} // namespace

struct RtAudioDriver::Library {
#ifdef RTAUDIO_VERSION_MAJOR
    explicit Library(Backend which) : backend(which), audio(compiledApi(which), [](auto, const auto&) {}) {}

    std::vector<unsigned> ids() {
        return audio.getDeviceIds();
    }

    template <typename Call>
    void checked(Call&& call) {
        if (call() != RTAUDIO_NO_ERROR)
            throwPlainly(audio.getErrorText());
    }
#else
    explicit Library(Backend which) : backend(which), audio(compiledApi(which)) {}

    std::vector<unsigned> ids() {
        std::vector<unsigned> indices(audio.getDeviceCount());
        std::iota(indices.begin(), indices.end(), 0);
        return indices;
    }

    template <typename Call>
    void checked(Call&& call) {
        try {
            call();
        } catch (const RtAudioError& error) {
            throwPlainly(error.what());
        }
    }
#endif

    static int onBuffer(void* out, void* in, unsigned frames, double /*time*/, RtAudioStreamStatus status,
                        void* self) {
        const Library& library = *static_cast<Library*>(self);
        host::uninterrupted([&] {
            library.callback({static_cast<float*>(library.format.isInput ? in : out), library.format.channels,
                              static_cast<int>(frames), status != 0});
        });
        return 0;
    }

    Backend backend;
    StreamFormat format;
    unsigned buffers = 0;
    Callback callback;
    /// Last, so that its stream ends before the callback does.
    RtAudio audio;
};

RtAudioDriver::RtAudioDriver(Backend backend) {
    host::quietDrivers();
    library_ = std::make_unique<Library>(backend);
    library_->audio.showWarnings(false);
    if (backend == Backend::jack)
        host::JackServer::catchMessages();
}

RtAudioDriver::~RtAudioDriver() = default;

std::vector<Card> RtAudioDriver::cards() {
    std::vector<Card> cards;
    for (const unsigned id : library_->ids()) {
        try {
            const RtAudio::DeviceInfo info = library_->audio.getDeviceInfo(id);
            if (info.inputChannels + info.outputChannels == 0 || info.sampleRates.empty())
                continue;
            const DeviceDescription description{library_->backend,
                                                info.name,
                                                static_cast<int>(info.inputChannels),
                                                static_cast<int>(info.outputChannels),
                                                static_cast<int>(info.preferredSampleRate),
                                                info.isDefaultOutput};
            cards.push_back({id, description, info.sampleRates, info.isDefaultInput});
        } catch (const std::runtime_error&) {
            // RtAudio 5 throws for a device that has just gone.
            continue;
        }
    }
    return cards;
}

int RtAudioDriver::open(const Card& card, const StreamFormat& format) {
    RtAudio::StreamParameters parameters;
    parameters.deviceId = card.id;
    parameters.nChannels = format.channels;
    RtAudio::StreamOptions options;
    options.flags = RTAUDIO_NONINTERLEAVED | RTAUDIO_SCHEDULE_REALTIME | RTAUDIO_JACK_DONT_CONNECT;
    options.priority = realTimePriority;
    options.streamName = format.clientName;
    // Left to itself, PulseAudio buffers two seconds.
    options.numberOfBuffers =
        library_->backend == Backend::pulse ? std::max(4, format.sampleRate / 25 / format.blockSize) : 3;
    library_->buffers = options.numberOfBuffers;

    unsigned frames = format.blockSize;
    library_->format = format;
    library_->checked([&] {
        return library_->audio.openStream(
            format.isInput ? nullptr : &parameters, format.isInput ? &parameters : nullptr, RTAUDIO_FLOAT32,
            format.sampleRate, &frames, &Library::onBuffer, library_.get(), &options);
    });
    return library_->format.blockSize = static_cast<int>(frames);
}

void RtAudioDriver::start(Callback callback) {
    library_->callback = std::move(callback);
    library_->checked([this] { return library_->audio.startStream(); });
}

void RtAudioDriver::disarm() {
    RtAudioInsides::markStopped(library_->audio);
}

bool RtAudioDriver::isOpen() const {
    return library_->audio.isStreamOpen();
}

int RtAudioDriver::latencyFrames() {
    if (const long stated = library_->audio.getStreamLatency(); stated > 0)
        return static_cast<int>(stated);
    return library_->format.blockSize *
           (library_->backend == Backend::jack ? 1 : static_cast<int>(library_->buffers));
}

void requestRealTime() {
    sched_param parameters{};
    parameters.sched_priority = realTimePriority;
    pthread_setschedparam(pthread_self(), SCHED_RR, &parameters);
}

} // namespace rabatz::audio
