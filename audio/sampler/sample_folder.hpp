#pragma once

#include "audio/sampler/sample.hpp"

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace rabatz::audio {

/// Each name's samples, of which there is at least one.
using SampleSets = std::map<std::string, std::vector<std::shared_ptr<const Sample>>, std::less<>>;

struct SampleFolder {
    SampleSets sets;
    /// Files that were skipped, each with its cause.
    std::vector<std::string> warnings;
};

/// Each subfolder is a name, with its sound files in name order; a loose file goes by its stem.
/// Hidden files and files that are not sound are ignored. Slow, so meant for a worker thread; it
/// returns early once `cancel` is set. Throws when the folder itself cannot be read.
SampleFolder loadSampleFolder(const std::filesystem::path& folder, const std::atomic<bool>* cancel = nullptr);

} // namespace rabatz::audio
