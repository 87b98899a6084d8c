#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>

namespace rabatz::audio {

/// Throws "cannot write PATH: CAUSE".
[[noreturn]] void failToWrite(const std::filesystem::path& path, const std::string& cause);

/// An open file whose failures throw, under the name that the user knows it by.
class OutputFile {
public:
    /// Creates `path`. One that exists is emptied under `overwrite`, and is otherwise an error.
    OutputFile(const std::filesystem::path& path, std::filesystem::path shownAs, bool overwrite);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    void writeAt(std::int64_t offset, const void* bytes, std::size_t size);
    /// Returns how many bytes there were.
    std::size_t readAt(std::int64_t offset, void* bytes, std::size_t size) const;
    std::int64_t size() const;
    void truncate(std::int64_t size);
    /// Some file systems report a failed write only here.
    void close();

    [[noreturn]] void fail(const std::string& cause) const { failToWrite(shownAs_, cause); }

private:
    std::filesystem::path shownAs_;
    int descriptor_;
};

} // namespace rabatz::audio
