#include "audio/files/decoder.hpp"
#include "audio/files/encoder.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include <array>
#include <exception>
#include <numeric>
#include <utility>

namespace rabatz::audio {
namespace {

/// libsndfile gives each Ogg stream a random serial number. This sets it to 1 on every page (RFC 3533).
void settleOggSerial(OutputFile& file) {
    constexpr std::size_t serialAt = 14;
    constexpr std::size_t checksumAt = 22;
    constexpr std::size_t segmentsAt = 27;
    std::vector<std::uint8_t> page(segmentsAt + 255 + 255 * 255);
    for (std::int64_t offset = 0; file.readAt(offset, page.data(), page.size()) >= segmentsAt;) {
        const std::uint8_t* segments = &page[segmentsAt];
        const int count = page[segmentsAt - 1];
        const std::size_t size = std::accumulate(segments, segments + count, segmentsAt + count);
        const auto put = [&](std::size_t at, std::uint32_t value) {
            for (int i = 0; i < 4; ++i)
                page[at + i] = value >> (8 * i);
        };
        put(serialAt, 1);
        put(checksumAt, 0);
        std::uint32_t checksum = 0;
        for (std::size_t i = 0; i < size; ++i) {
            checksum ^= std::uint32_t{page[i]} << 24;
            for (int bit = 0; bit < 8; ++bit)
                checksum = (checksum << 1) ^ ((checksum >> 31) * 0x04C11DB7U);
        }
        put(checksumAt, checksum);
        file.writeAt(offset, page.data(), segmentsAt);
        offset += static_cast<std::int64_t>(size);
    }
}

/// FLAC states its length only when it is closed, and many programs refuse a file without one.
/// This states the frames that have surely left the encoder, in the 36 bits of STREAMINFO.
void stateFlacLength(OutputFile& file, Frame frames) {
    constexpr std::int64_t lengthAt = 21;
    constexpr Frame longestBlock = 4608;
    std::array<std::uint8_t, 5> bytes{};
    const Frame safe = frames - longestBlock;
    if (safe <= 0 || file.readAt(lengthAt, bytes.data(), bytes.size()) != bytes.size())
        return;
    bytes[0] = (bytes[0] & 0xF0) | ((safe >> 32) & 0x0F);
    for (int i = 1; i < 5; ++i)
        bytes[i] = safe >> (8 * (4 - i));
    file.writeAt(lengthAt, bytes.data(), bytes.size());
}

/// Does libsndfile's I/O for it, because some of its encoders lose the news of a failed write.
class SndfileEncoder final : public Encoder {
public:
    SndfileEncoder(std::unique_ptr<OutputFile> file, int format, int sampleRate, int channels)
        : file_(std::move(file)), container_(format & SF_FORMAT_TYPEMASK), channels_(channels) {
        SF_VIRTUAL_IO io{length, seek, read, store, tell};
        SF_INFO info{0, sampleRate, channels, format, 0, 0};
        const std::lock_guard lock(soundFileOpening());
        sound_.reset(sf_open_virtual(&io, SFM_WRITE, &info, this));
        if (!sound_) {
            rethrow();
            file_->fail(fmt::format("its format does not take {} channels at {} Hz ({})", channels,
                                    sampleRate, sf_strerror(nullptr)));
        }
        // The PEAK chunk holds the time of day.
        if (container_ == SF_FORMAT_CAF || container_ == SF_FORMAT_W64)
            sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
        sf_command(sound_.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
    }

    void write(const float* interleaved, int frames) override {
        constexpr std::int64_t aiffBytes = 0x7FFFFF00;
        if (container_ == SF_FORMAT_AIFF && (frames_ + frames) * channels_ * 3 > aiffBytes)
            file_->fail("an AIFF file holds at most 2 GiB; use .wav or .flac");
        const sf_count_t written = sf_writef_float(sound_.get(), interleaved, frames);
        rethrow();
        if (written != frames)
            file_->fail(sf_strerror(sound_.get()));
        frames_ += frames;
    }

    void checkpoint() override {
        if (container_ == SF_FORMAT_FLAC)
            stateFlacLength(*file_, frames_);
        else if (container_ != SF_FORMAT_OGG)
            sf_command(sound_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
        rethrow();
    }

    void finish() override {
        // An empty FLAC file would otherwise get no header.
        if (frames_ == 0)
            sf_command(sound_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
        sound_.reset();
        if (failure_ && container_ == SF_FORMAT_FLAC)
            stateFlacLength(*file_, frames_);
        rethrow();
        if (container_ == SF_FORMAT_OGG)
            settleOggSerial(*file_);
        file_->close();
    }

private:
    void rethrow() const {
        if (failure_)
            std::rethrow_exception(failure_);
    }

    static SndfileEncoder& self(void* encoder) { return *static_cast<SndfileEncoder*>(encoder); }
    static sf_count_t length(void* encoder) { return self(encoder).file_->size(); }
    static sf_count_t tell(void* encoder) { return self(encoder).offset_; }

    static sf_count_t seek(sf_count_t offset, int whence, void* encoder) {
        const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(encoder) : length(encoder);
        return self(encoder).offset_ = base + offset;
    }

    static sf_count_t read(void* bytes, sf_count_t size, void* encoder) {
        const auto count = static_cast<sf_count_t>(self(encoder).file_->readAt(tell(encoder), bytes, size));
        self(encoder).offset_ += count;
        return count;
    }

    static sf_count_t store(const void* bytes, sf_count_t size, void* encoder) {
        try {
            self(encoder).file_->writeAt(tell(encoder), bytes, size);
        } catch (const std::exception&) {
            self(encoder).failure_ = std::current_exception();
            return 0;
        }
        self(encoder).offset_ += size;
        return size;
    }

    std::unique_ptr<OutputFile> file_;
    int container_;
    int channels_;
    Frame frames_ = 0;
    sf_count_t offset_ = 0;
    std::exception_ptr failure_;
    /// Last, since closing it writes through the members above.
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> sound_{nullptr, sf_close};
};

} // namespace

std::unique_ptr<Encoder> makeSndfileEncoder(std::unique_ptr<OutputFile> file, int format, int sampleRate,
                                            int channels) {
    return std::make_unique<SndfileEncoder>(std::move(file), format, sampleRate, channels);
}

} // namespace rabatz::audio
