#pragma once

#include "engine/library/file_stamp.hpp"
#include "engine/library/type_library.hpp"
#include "faust/scanner.hpp"

#include <map>
#include <set>
#include <unordered_map>

namespace rabatz::engine {

/// A file's decoded text, or why there is none.
struct SourceText {
    std::string text;
    std::string fault;
    std::vector<faust::Import> imports;
    std::size_t hash = 0;
    FileStamp stamp;
    bool settled = true;
};

/// Remembers stamps for the length of one look over many snapshots.
using StampMemo = std::unordered_map<std::string, FileStamp>;

/// A program with all that it imports, as they were at one moment. It can be compiled at any later time.
struct Snapshot {
    struct Part {
        std::string name;
        std::shared_ptr<const SourceText> source;
        /// As in faust::SourceFile.
        std::vector<int> imports;
    };

    /// Whether reading the program again would surely give the same.
    bool isCurrent(StampMemo& stamps) const;

    Language language = Language::faust;
    /// The program comes first.
    std::vector<Part> parts;
    /// Covers every text and which import leads to which, but not where the files are.
    std::size_t fingerprint = 0;
    /// Every path that was looked at, with or without success.
    std::map<std::string, FileStamp> probes;
    /// Where a change to any of them would show.
    std::set<std::filesystem::path> folders;
};

/// An import is looked for beside the file that asks for it, beside the program, in the DSP folder, and last
/// in FAUST's standard library. Nothing here throws: faults go into the snapshot. One thread at a time.
class SnapshotReader {
public:
    /// `dspFolder` may be empty.
    explicit SnapshotReader(std::filesystem::path dspFolder);

    std::shared_ptr<const Snapshot> ofFile(const std::filesystem::path& file, Language language);
    std::shared_ptr<const Snapshot> ofText(const std::string& name, const Source& source);
    /// Sees the standard library alone, so that no file of the user's can break it.
    std::shared_ptr<const Snapshot> ofBundled(const std::string& name, std::string_view text);

private:
    class Walk;

    std::shared_ptr<const SourceText> read(const std::string& path, const FileStamp& stamp,
                                           Language language);

    std::filesystem::path dspFolder_;
    std::unordered_map<std::string, std::weak_ptr<const SourceText>> texts_;
    std::size_t textsAfterPruning_ = 0;
};

} // namespace rabatz::engine
