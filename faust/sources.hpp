#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

namespace rabatz::faust {

/// The folder of stdfaust.lib.
std::filesystem::path standardLibraryFolder();

/// One file of a program, as it was when the program was read.
struct SourceFile {
    /// An import that libfaust finds by itself in the standard library.
    static constexpr int standard = -1;

    /// What errors call it.
    std::string name;
    /// Plain UTF-8.
    std::string text;
    /// For each of findImports(text), an index into the program's files. Imports past its end are standard.
    std::vector<int> imports;
    /// Why the file could not be read. That is an error only if the program comes to use it.
    std::string fault;
};

/// A fault in a program that has no place yet. `word` is a name in the source that is to blame, if any.
class SourceError : public std::runtime_error {
public:
    explicit SourceError(const std::string& message, std::string blamed = "")
        : std::runtime_error(message), word(std::move(blamed)) {}

    std::string word;
};

/// Shows libfaust exactly these files, the first being the program, whatever is on the disk by now.
class StagedSources {
public:
    explicit StagedSources(std::vector<SourceFile> files);
    ~StagedSources();
    StagedSources(const StagedSources&) = delete;
    StagedSources& operator=(const StagedSources&) = delete;

    /// The name and text to give libfaust, which must search standardLibraryFolder().
    static std::string name() { return "rabatz-program"; }
    const std::string& text() const { return text_; }

    /// "FILE:LINE: cause" for one of libfaust's messages, or one of our own.
    std::string explain(const SourceError& error) const;

private:
    std::string pathOf(std::size_t file) const;
    std::string rewritten(const SourceFile& file) const;
    std::string withRealNames(std::string message) const;
    std::string placeOfWord(const std::string& word) const;
    std::string strayCharacterIn(const std::string& stagedName) const;
    std::string explainUnreadable(const std::string& path) const;

    std::vector<SourceFile> files_;
    std::vector<int> descriptors_;
    std::string text_;
};

} // namespace rabatz::faust
