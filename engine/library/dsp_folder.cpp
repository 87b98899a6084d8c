#include "engine/library/dsp_folder.hpp"

#include "engine/library/file_stamp.hpp"

#include <algorithm>
#include <cctype>
#include <deque>

namespace rabatz::engine {
namespace {

struct DspFileKind {
    Language language;
    std::string_view prefix;
    std::string_view extension;
};

constexpr DspFileKind dspFileKinds[] = {{Language::faust, "faust:", "dsp"},
                                        {Language::graph, "graph:", "json"}};

/// Folders that link to each other can be reached in endlessly many ways.
constexpr std::size_t mostListedFolders = 4096;

const DspFileKind* kindOfDspFile(const std::filesystem::path& file) {
    auto extension = file.extension().string();
    std::transform(extension.begin(), extension.end(), extension.begin(),
                   [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    for (const auto& kind : dspFileKinds)
        if (!extension.empty() && extension.substr(1) == kind.extension)
            return &kind;
    return nullptr;
}

bool staysBelowFolder(const std::string& relative) {
    const auto bracketed = "/" + relative + "/";
    return bracketed.find("/.") == std::string::npos && bracketed.find("//") == std::string::npos &&
           bracketed.find('\0') == std::string::npos;
}

struct FolderToList {
    std::filesystem::path path;
    /// "", or a relative path that ends in a slash.
    std::string idPrefix;
    /// The real paths of the folders that led here, each ending in a slash.
    std::vector<std::string> way;
};

/// Adds the folder to its own way, unless it is or holds a folder that is on the way already.
bool entersNewFolder(FolderToList& folder) {
    std::error_code error;
    const auto real = (std::filesystem::canonical(folder.path, error) / "").string();
    if (error || std::any_of(folder.way.begin(), folder.way.end(),
                             [&real](const std::string& passed) { return passed.starts_with(real); }))
        return false;
    folder.way.push_back(real);
    return true;
}

} // namespace

std::optional<Language> languageOfFile(const std::filesystem::path& file) {
    const auto* kind = kindOfDspFile(file);
    return kind != nullptr ? std::optional(kind->language) : std::nullopt;
}

std::optional<DspFile> findDspFile(const std::filesystem::path& folder, const std::string& id) {
    for (const auto& kind : dspFileKinds) {
        if (folder.empty() || !id.starts_with(kind.prefix) ||
            !staysBelowFolder(id.substr(kind.prefix.size())))
            continue;
        // Each bit puts one letter of the extension in upper case.
        for (unsigned capitals = 0; capitals < 1U << kind.extension.size(); ++capitals) {
            auto path = (folder / id.substr(kind.prefix.size())).string() + ".";
            for (std::size_t i = 0; i < kind.extension.size(); ++i)
                path += ((capitals >> i) & 1U) != 0 ? static_cast<char>(std::toupper(kind.extension[i]))
                                                    : kind.extension[i];
            if (FileStamp::of(path).exists)
                return DspFile{path, kind.language};
        }
    }
    return std::nullopt;
}

DspListing listDspFolder(const std::filesystem::path& folder) {
    DspListing listing;
    std::deque<FolderToList> queue{{folder, "", {}}};
    for (; !queue.empty() && listing.folders.size() < mostListedFolders; queue.pop_front()) {
        auto& current = queue.front();
        if (!entersNewFolder(current))
            continue;
        listing.folders.insert(current.path);
        std::error_code error;
        for (std::filesystem::directory_iterator item(current.path, error), end; !error && item != end;
             item.increment(error)) {
            const auto name = item->path().filename();
            if (name.string().starts_with('.'))
                continue;
            std::error_code ignored;
            if (item->is_directory(ignored))
                queue.push_back({item->path(), current.idPrefix + name.string() + "/", current.way});
            else if (const auto* kind = kindOfDspFile(name);
                     kind != nullptr && item->is_regular_file(ignored))
                listing.ids.insert(std::string(kind->prefix) + current.idPrefix + name.stem().string());
        }
    }
    return listing;
}

} // namespace rabatz::engine
