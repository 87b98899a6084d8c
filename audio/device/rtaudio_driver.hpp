#pragma once

#include "audio/device/device.hpp"
#include "audio/device/pump.hpp"

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace rabatz::audio {

struct Card {
    unsigned id = 0;
    DeviceDescription description;
    std::vector<unsigned> sampleRates;
    bool isDefaultInput = false;
};

struct StreamFormat {
    bool isInput = false;
    int sampleRate = 0;
    int blockSize = 0;
    int channels = 0;
    /// The name of the JACK client or the PulseAudio stream.
    std::string clientName;
};

/// RtAudio 5 or 6 behind one interface: one back end and at most one stream. For one thread at a time.
/// Any call can hang with the driver, and failures throw.
class RtAudioDriver {
public:
    using Callback = std::function<void(const CardBuffer&)>;

    explicit RtAudioDriver(Backend backend);
    /// Closes the stream, which is safe where stopping it is not.
    ~RtAudioDriver();
    RtAudioDriver(const RtAudioDriver&) = delete;
    RtAudioDriver& operator=(const RtAudioDriver&) = delete;

    std::vector<Card> cards();
    /// Returns the block size that the driver chose. JACK ports are left unconnected.
    int open(const Card& card, const StreamFormat& format);
    void start(Callback callback);
    /// For JACK, before closing. RtAudio closes a running stream when the server dies, even one that
    /// is being closed already, which frees it twice.
    void disarm();

    /// False too once RtAudio has closed the stream by itself.
    bool isOpen() const;
    int latencyFrames();

private:
    struct Library;
    std::unique_ptr<Library> library_;
};

/// Asks for the scheduling that RtAudio's own threads get, and carries on without it.
void requestRealTime();

} // namespace rabatz::audio
