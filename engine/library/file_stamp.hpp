#pragma once

#include <cstdint>
#include <string>

namespace rabatz::engine {

/// What tells one state of a regular file from another without reading it. Links are followed.
struct FileStamp {
    /// All zero where there is no regular file.
    static FileStamp of(const std::string& path);

    /// Whether the file is old enough for any further write to give it another stamp.
    bool isSettled() const;
    bool operator==(const FileStamp&) const = default;

    bool exists = false;
    std::uint64_t device = 0;
    std::uint64_t inode = 0;
    std::int64_t size = 0;
    std::int64_t modifiedNanos = 0;
    std::int64_t changedNanos = 0;
};

} // namespace rabatz::engine
