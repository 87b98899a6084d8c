#include "audio/files/recorder.hpp"

#include "audio/files/encoder.hpp"
#include "audio/stream/frame_ring.hpp"
#include "host/reporter.hpp"
#include "host/worker.hpp"

#include <fmt/format.h>

#include <mutex>

namespace rabatz::audio {
namespace {

constexpr int recorderRingSeconds = 8;
constexpr auto recorderInterval = std::chrono::milliseconds(50);

} // namespace

struct Recorder::Take {
    Take(std::filesystem::path file, int rate, int channels, bool overwrite)
        : path(std::move(file)), sampleRate(rate), ring(channels, recorderRingSeconds * rate),
          chunk(channels, Encoder::chunkFrames),
          interleaved(static_cast<std::size_t>(channels) * Encoder::chunkFrames),
          encoder(Encoder::create(path, path, rate, channels, overwrite)),
          writer("rabatz-record", [this](host::Worker::Control& control) {
              while (control.rest(recorderInterval))
                  writeOut(false);
              writeOut(true);
          }) {}

    void writeOut(bool last) {
        const std::lock_guard lock(writing);
        if (!encoder)
            return;
        try {
            int left = ring.available();
            const bool grew = left > 0;
            while (left > 0) {
                const int frames = std::min(left, Encoder::chunkFrames);
                ring.read(chunk.data(), frames);
                interleave(chunk.data(), chunk.channels(), 0, frames, interleaved.data());
                encoder->write(interleaved.data(), frames);
                written += frames;
                left -= frames;
            }
            if (grew)
                encoder->checkpoint();
        } catch (const std::exception& error) {
            report(error);
            last = true;
        }
        if (last)
            close();
    }

    void close() {
        open = false;
        try {
            encoder->finish();
        } catch (const std::exception& error) {
            report(error);
        }
        encoder.reset();
    }

    void report(const std::exception& error) {
        if (failure.problems().empty())
            failure.raise(0, fmt::format("the recording stopped after {:.1f} s: {}",
                                         static_cast<double>(written) / sampleRate, error.what()));
    }

    const std::filesystem::path path;
    const int sampleRate;
    FrameRing ring;
    std::atomic<bool> open{true};
    std::atomic<Frame> written{0};
    std::atomic<Frame> dropped{0};
    host::Reporter failure{nullptr};

    std::mutex writing;
    PlanarBuffer chunk;
    std::vector<float> interleaved;
    std::unique_ptr<Encoder> encoder;
    host::Worker writer;
};

Recorder::Recorder(const std::filesystem::path& path, int sampleRate, int channels, bool overwrite)
    : take_(std::make_unique<Take>(path, sampleRate, channels, overwrite)) {}

Recorder::~Recorder() {
    finish();
}

void Recorder::push(const float* const* samples, int frames) noexcept {
    if (take_->open && !take_->ring.write(samples, frames))
        take_->dropped += frames;
}

void Recorder::drain() {
    take_->writeOut(false);
}

void Recorder::finish() {
    take_->open = false;
    // The writer uses the take, so it is never left behind.
    take_->writer.stop(std::chrono::hours(24 * 365));
}

const std::filesystem::path& Recorder::path() const {
    return take_->path;
}

Frame Recorder::framesWritten() const {
    return take_->written;
}

std::vector<std::string> Recorder::problems() const {
    auto lines = take_->failure.problems();
    if (const Frame dropped = take_->dropped; dropped > 0)
        lines.push_back(
            fmt::format("the recording {} lacks {} frames: the disk was too slow", path().string(), dropped));
    return lines;
}

} // namespace rabatz::audio
