#include "audio/files/encoder.hpp"

#include "host/name_match.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <string_view>

namespace rabatz::audio {
namespace {

struct WritableFormat {
    std::string_view extension;
    int format;
};

constexpr int floatWav = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
// SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, which libsndfile names only from 1.1 on.
constexpr int layerThree = 0x230082;

constexpr WritableFormat writableFormats[] = {
    {".wav", floatWav},
    {".flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24},
    {".aiff", SF_FORMAT_AIFF | SF_FORMAT_PCM_24},
    {".aif", SF_FORMAT_AIFF | SF_FORMAT_PCM_24},
    {".ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
    {".opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
    {".mp3", layerThree},
    {".caf", SF_FORMAT_CAF | SF_FORMAT_FLOAT},
    {".w64", SF_FORMAT_W64 | SF_FORMAT_FLOAT},
    {".rf64", SF_FORMAT_RF64 | SF_FORMAT_FLOAT},
    {".au", SF_FORMAT_AU | SF_FORMAT_FLOAT},
};

int formatOfName(const std::filesystem::path& name) {
    const std::string extension = host::lowerCase(name.extension().string());
    std::string known;
    for (const WritableFormat& entry : writableFormats) {
        if (entry.extension == extension)
            return entry.format;
        known += fmt::format(" {}", entry.extension);
    }
    failToWrite(name, fmt::format("{}; use one of{}",
                                  extension.empty() ? "it has no extension to pick a format"
                                                    : "the extension " + extension + " names no known format",
                                  known));
}

} // namespace

std::unique_ptr<Encoder> Encoder::create(const std::filesystem::path& path,
                                         const std::filesystem::path& shownAs, int sampleRate, int channels,
                                         bool overwrite) {
    const int format = formatOfName(shownAs);
    // A trial finds out what the format refuses before a file that exists is emptied.
    if (format != floatWav)
        makeSndfileEncoder(std::make_unique<OutputFile>("/dev/null", shownAs, true), format, sampleRate,
                           channels);

    auto file = std::make_unique<OutputFile>(path, shownAs, overwrite);
    try {
        return format == floatWav ? makeWavEncoder(std::move(file), sampleRate, channels)
                                  : makeSndfileEncoder(std::move(file), format, sampleRate, channels);
    } catch (const std::exception&) {
        if (std::error_code ignored; !overwrite)
            std::filesystem::remove(path, ignored);
        throw;
    }
}

} // namespace rabatz::audio
