#include "audio/sampler/sample_folder.hpp"

#include "host/name_match.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace rabatz::audio {
namespace {

// The last row is sound that libsndfile cannot read, which deserves a warning more than silence.
constexpr std::string_view soundExtensions[] = {
    ".wav", ".wave", ".bwf", ".w64", ".rf64", ".aif", ".aiff", ".aifc",  ".flac", ".ogg", ".oga", ".opus", //
    ".mp3", ".mp2",  ".caf", ".au",  ".snd",  ".voc", ".iff",  ".svx",   ".8svx", ".sf",  ".sph", ".nist", //
    ".paf", ".pvf",  ".avr", ".sds", ".xi",   ".wve", ".htk",  ".ircam",                                   //
    ".m4a", ".aac",  ".wma", ".wv",  ".ape"};

bool isSoundFile(const std::filesystem::path& path) {
    const std::string extension = host::lowerCase(path.extension().string());
    return std::find(std::begin(soundExtensions), std::end(soundExtensions), extension) !=
           std::end(soundExtensions);
}

bool isSampleSubfolder(const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_directory(path, ignored);
}

std::vector<std::filesystem::path> visibleEntries(const std::filesystem::path& folder) {
    std::vector<std::filesystem::path> paths;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error))
        if (!entry->path().filename().string().starts_with('.'))
            paths.push_back(entry->path());
    if (error)
        throw std::runtime_error(
            fmt::format("cannot read the sample folder {}: {}", folder.string(), error.message()));
    std::sort(paths.begin(), paths.end());
    return paths;
}

} // namespace

SampleFolder loadSampleFolder(const std::filesystem::path& folder, const std::atomic<bool>* cancel) {
    SampleFolder result;
    const auto add = [&](const std::filesystem::path& name, const std::filesystem::path& file) {
        if ((cancel != nullptr && *cancel) || !isSoundFile(file) || isSampleSubfolder(file))
            return;
        try {
            // Opening a pipe would wait for ever.
            if (std::error_code ignored; std::filesystem::is_other(file, ignored))
                throw std::runtime_error(fmt::format("{} is not a file", file.string()));
            auto sample = std::make_shared<const Sample>(loadSample(file));
            result.sets[name.string()].push_back(std::move(sample));
        } catch (const std::runtime_error& error) {
            result.warnings.emplace_back(error.what());
        }
    };

    for (const auto& entry : visibleEntries(folder)) {
        if (!isSampleSubfolder(entry)) {
            add(entry.stem(), entry);
            continue;
        }
        try {
            for (const auto& file : visibleEntries(entry))
                add(entry.filename(), file);
        } catch (const std::runtime_error& error) {
            result.warnings.emplace_back(error.what());
        }
    }
    if (result.sets.empty() && result.warnings.empty())
        result.warnings.push_back(fmt::format("no sound files in {} or its subfolders", folder.string()));
    return result;
}

} // namespace rabatz::audio
