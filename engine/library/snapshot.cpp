#include "engine/library/snapshot.hpp"

#include "faust/sources.hpp"
#include "text/decode.hpp"
#include "text/names.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rabatz::engine {
namespace {

using SearchFolders = std::vector<std::filesystem::path>;

constexpr std::size_t mostSourceFiles = 500;

struct StandardLibrary {
    std::set<std::string> names;
    /// Sizes and dates stand for the texts, which take longer to read than a cached type takes to load.
    std::size_t hash = 0;
};

const StandardLibrary& standardLibrary() {
    static const auto library = [] {
        StandardLibrary found;
        std::error_code error;
        for (std::filesystem::directory_iterator file(faust::standardLibraryFolder(), error), end;
             !error && file != end; file.increment(error))
            if (file->path().extension() == ".lib")
                found.names.insert(file->path().filename());
        std::string description;
        for (const auto& name : found.names) {
            const auto stamp = FileStamp::of(faust::standardLibraryFolder() / name);
            description += fmt::format("{} {} {}\n", name, stamp.size, stamp.modifiedNanos);
        }
        found.hash = std::hash<std::string>()(description);
        return found;
    }();
    return library;
}

std::shared_ptr<SourceText> faultySource(const std::string& fault) {
    auto source = std::make_shared<SourceText>();
    source->fault = fault;
    source->hash = ~std::hash<std::string>()(fault);
    return source;
}

std::shared_ptr<SourceText> decodedSource(const std::string& name, std::string_view bytes,
                                          Language language) {
    auto source = std::make_shared<SourceText>();
    try {
        source->text = text::decode(bytes, language == Language::faust ? text::LegacyBytes::tolerate
                                                                       : text::LegacyBytes::refuse);
    } catch (const text::DecodeError& error) {
        return faultySource(fmt::format("{}:{}: {}", name, error.line, error.cause));
    }
    if (language == Language::faust)
        source->imports = faust::findImports(source->text);
    source->hash = std::hash<std::string>()(source->text);
    return source;
}

std::filesystem::path realPathOf(const std::filesystem::path& path) {
    std::error_code error;
    auto real = std::filesystem::canonical(path, error);
    return error ? path : real;
}

} // namespace

bool Snapshot::isCurrent(StampMemo& stamps) const {
    return std::all_of(parts.begin(), parts.end(), [](const Part& part) { return part.source->settled; }) &&
           std::all_of(probes.begin(), probes.end(), [&stamps](const auto& probe) {
               auto [known, isNew] = stamps.try_emplace(probe.first);
               if (isNew)
                   known->second = FileStamp::of(probe.first);
               return known->second == probe.second;
           });
}

/// Follows one program's imports.
class SnapshotReader::Walk {
public:
    Walk(SnapshotReader& reader, Language language, bool seesDspFolder) : reader_(reader) {
        snapshot_.language = language;
        if (seesDspFolder && !reader.dspFolder_.empty())
            programFolders_.push_back(reader.dspFolder_);
    }

    std::shared_ptr<const Snapshot> fromFile(const std::filesystem::path& file) {
        addFile(file, false);
        programFolders_.insert(programFolders_.begin(), ownFolders_[0].begin(), ownFolders_[0].end());
        return finish();
    }

    std::shared_ptr<const Snapshot> fromText(const std::string& name, std::string_view bytes) {
        addPart(name, decodedSource(name, bytes, snapshot_.language), {});
        return finish();
    }

private:
    std::shared_ptr<const Snapshot> finish() {
        // Only where a user's file stands in for a standard one do the standard files' imports matter.
        if (!snapshot_.parts[0].source->imports.empty())
            for (const auto& name : standardLibrary().names)
                followsStandard_ = followsStandard_ || !find(name, programFolders_).empty();

        std::string description =
            snapshot_.language == Language::faust ? fmt::format("faust {}", standardLibrary().hash) : "graph";
        for (std::size_t part = 0; part < snapshot_.parts.size(); ++part) {
            const auto source = snapshot_.parts[part].source;
            std::vector<int> imports;
            imports.reserve(source->imports.size());
            for (const auto& wanted : source->imports)
                imports.push_back(resolve(wanted.name, part));
            description += fmt::format("\n{} {}", source->hash, fmt::join(imports, " "));
            snapshot_.parts[part].imports = std::move(imports);
        }
        snapshot_.fingerprint = std::hash<std::string>()(description);
        return std::make_shared<const Snapshot>(std::move(snapshot_));
    }

    int resolve(const std::string& name, std::size_t importer) {
        if (snapshot_.parts.size() >= mostSourceFiles)
            return addFault(fmt::format("a program may import at most {} files", mostSourceFiles));
        for (const auto& folders : {ownFolders_[importer], programFolders_})
            if (const auto file = find(name, folders); !file.empty())
                return addFile(file, false);
        if (!followsStandard_ && standardLibrary().names.contains(name))
            return faust::SourceFile::standard;
        if (const auto file = find(name, {faust::standardLibraryFolder()}); !file.empty())
            return addFile(file, file.parent_path() == faust::standardLibraryFolder());
        return addFault(fmt::format(
            "cannot find the imported file {}{}", text::excerpt(name),
            text::suggestion(name, {standardLibrary().names.begin(), standardLibrary().names.end()})));
    }

    std::filesystem::path find(const std::string& name, const SearchFolders& folders) {
        for (const auto& folder : folders)
            if (auto file = folder / name; probe(file).exists)
                return file;
        return {};
    }

    FileStamp probe(const std::filesystem::path& file) {
        auto [known, isNew] = snapshot_.probes.try_emplace(file.string());
        if (isNew) {
            known->second = FileStamp::of(known->first);
            snapshot_.folders.insert(file.parent_path());
        }
        return known->second;
    }

    int addFile(const std::filesystem::path& file, bool isStandard) {
        const auto real = realPathOf(file);
        if (const auto known = partOfKey_.find(real); known != partOfKey_.end())
            return known->second;
        snapshot_.folders.insert(real.parent_path());
        SearchFolders beside;
        if (!isStandard)
            beside.push_back(file.parent_path());
        if (!isStandard && real.parent_path() != file.parent_path())
            beside.push_back(real.parent_path());
        return partOfKey_[real] = addPart(file, reader_.read(file, probe(file), snapshot_.language), beside);
    }

    int addFault(const std::string& fault) {
        const auto [known, isNew] = partOfKey_.try_emplace(fault);
        if (isNew)
            known->second = addPart("", faultySource(fault), {});
        return known->second;
    }

    int addPart(const std::string& name, std::shared_ptr<const SourceText> source, SearchFolders beside) {
        snapshot_.parts.push_back({name, std::move(source), {}});
        ownFolders_.push_back(std::move(beside));
        return static_cast<int>(snapshot_.parts.size()) - 1;
    }

    SnapshotReader& reader_;
    Snapshot snapshot_;
    SearchFolders programFolders_;
    std::vector<SearchFolders> ownFolders_;
    /// By real path, or by fault.
    std::map<std::string, int> partOfKey_;
    bool followsStandard_ = false;
};

SnapshotReader::SnapshotReader(std::filesystem::path dspFolder) : dspFolder_(std::move(dspFolder)) {}

std::shared_ptr<const Snapshot> SnapshotReader::ofFile(const std::filesystem::path& file, Language language) {
    return Walk(*this, language, true).fromFile(file);
}

std::shared_ptr<const Snapshot> SnapshotReader::ofText(const std::string& name, const Source& source) {
    return Walk(*this, source.language, true).fromText(name, source.text);
}

std::shared_ptr<const Snapshot> SnapshotReader::ofBundled(const std::string& name, std::string_view text) {
    return Walk(*this, Language::faust, false).fromText(name, text);
}

std::shared_ptr<const SourceText> SnapshotReader::read(const std::string& path, const FileStamp& stamp,
                                                       Language language) {
    if (auto known = texts_[path].lock(); known && known->settled && known->stamp == stamp)
        return known;

    const bool settled = stamp.isSettled();
    std::shared_ptr<SourceText> source;
    try {
        source = decodedSource(path, text::readBytes(path), language);
        source->settled = settled;
    } catch (const std::runtime_error& error) {
        source = faultySource(error.what());
        source->settled = false; // The cause, such as a lack of descriptors, may pass.
    }
    source->stamp = stamp;

    texts_[path] = source;
    if (texts_.size() > 2 * textsAfterPruning_) {
        std::erase_if(texts_, [](const auto& text) { return text.second.expired(); });
        textsAfterPruning_ = texts_.size();
    }
    return source;
}

} // namespace rabatz::engine
