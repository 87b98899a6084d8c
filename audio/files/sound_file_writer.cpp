#include "audio/files/sound_file_writer.hpp"

#include "audio/files/encoder.hpp"
#include "audio/stream/planar_buffer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

namespace rabatz::audio {

SoundFileWriter::SoundFileWriter(const std::filesystem::path& path, int sampleRate, int channels)
    : target_(path), channels_(channels) {
    std::error_code error;
    if (const auto status = std::filesystem::status(path, error); std::filesystem::exists(status)) {
        if (!std::filesystem::is_regular_file(status))
            failToWrite(path, "it exists and is not a file");
        // A link stays a link.
        target_ = std::filesystem::canonical(path);
    }
    std::random_device random;
    temporary_ = target_.parent_path() / fmt::format(".rabatz-{:08x}{:08x}.part", random(), random());
    encoder_ = Encoder::create(temporary_, path, sampleRate, channels, false);
    pending_.resize(static_cast<std::size_t>(channels) * encoder_->mostFrames());
}

SoundFileWriter::~SoundFileWriter() {
    std::error_code ignored;
    std::filesystem::remove(temporary_, ignored);
}

void SoundFileWriter::write(const float* const* samples, int frames) {
    for (int done = 0; done < frames;) {
        const int count = std::min(frames - done, encoder_->mostFrames() - pendingFrames_);
        interleave(samples, channels_, done, count, pending_.data() + pendingFrames_ * channels_);
        done += count;
        pendingFrames_ += count;
        if (pendingFrames_ == encoder_->mostFrames())
            flush();
    }
}

void SoundFileWriter::flush() {
    if (pendingFrames_ > 0)
        encoder_->write(pending_.data(), pendingFrames_);
    pendingFrames_ = 0;
}

void SoundFileWriter::commit() {
    flush();
    encoder_->finish();
    std::error_code error;
    std::filesystem::rename(temporary_, target_, error);
    if (error)
        failToWrite(target_, error.message());
}

} // namespace rabatz::audio
