#include "audio/files/decoder.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fcntl.h>
#include <stdexcept>
#include <unistd.h>

namespace rabatz::audio {
namespace {

// Far beyond any sound, and small enough that no sum of voices overflows.
constexpr float loudestDecoded = 1e9F;

} // namespace

std::mutex& soundFileOpening() {
    static std::mutex mutex;
    return mutex;
}

struct Decoder::Handle {
    SNDFILE* file = nullptr;

    ~Handle() {
        if (file != nullptr)
            sf_close(file);
    }
};

Decoder::Decoder(const std::filesystem::path& path) : path_(path), handle_(std::make_unique<Handle>()) {
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
        fail("it is a folder");
    // Given a name, libsndfile would take any bytes in an .au or .snd file for sound.
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        fail(std::strerror(errno));

    SF_INFO info{};
    {
        const std::lock_guard lock(soundFileOpening());
        handle_->file = sf_open_fd(descriptor, SFM_READ, &info, SF_TRUE);
        if (handle_->file == nullptr)
            fail(sf_strerror(nullptr));
    }
    if (info.samplerate < 100 || info.samplerate > 1'536'000)
        fail(fmt::format("its sample rate of {} Hz is not between 100 and 1536000", info.samplerate));
    sampleRate_ = info.samplerate;
    channels_ = info.channels;
    length_ = info.frames > 0 && info.frames < (Frame{1} << 40) ? info.frames : 0;
    interleaved_.resize(static_cast<std::size_t>(channels_) * maxRead);
}

Decoder::~Decoder() = default;

int Decoder::read(float* const* samples) {
    const auto frames = static_cast<int>(sf_readf_float(handle_->file, interleaved_.data(), maxRead));
    if (sf_error(handle_->file) != SF_ERR_NO_ERROR)
        fail(sf_strerror(handle_->file));
    for (int channel = 0; channel < channels_; ++channel)
        for (int i = 0; i < frames; ++i) {
            const float value = interleaved_[i * channels_ + channel];
            samples[channel][i] = std::abs(value) <= loudestDecoded ? value : 0;
        }
    return frames;
}

void Decoder::fail(const std::string& cause) const {
    throw std::runtime_error(fmt::format("cannot read the sound file {}: {}", path_.string(), cause));
}

} // namespace rabatz::audio
