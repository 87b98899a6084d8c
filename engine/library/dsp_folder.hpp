#pragma once

#include "engine/library/type_library.hpp"

#include <optional>
#include <set>

// How type ids and files name each other. Any thread; nothing here throws.
namespace rabatz::engine {

struct DspFile {
    std::filesystem::path path;
    Language language = Language::faust;
};

struct DspListing {
    std::set<std::string> ids;
    std::set<std::filesystem::path> folders;
};

/// Goes by the extension, in any letter case.
std::optional<Language> languageOfFile(const std::filesystem::path& file);

/// The file that "faust:PATH" or "graph:PATH" names now. No id names a hidden file, or climbs out of
/// `folder`.
std::optional<DspFile> findDspFile(const std::filesystem::path& folder, const std::string& id);

/// The ids of the files below `folder`. Follows links, except those that lead back to a folder above them.
DspListing listDspFolder(const std::filesystem::path& folder);

} // namespace rabatz::engine
