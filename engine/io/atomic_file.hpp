#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace rabatz::engine {

/// Replaces a file in one step, once the new bytes are on the disk, so that a crash at any moment
/// leaves the old file or the new one. A symbolic link is followed. Every failure throws, with the
/// path and the cause. For one thread at a time.
class AtomicFile {
public:
    explicit AtomicFile(std::filesystem::path path);
    /// Without a commit, leaves nothing behind.
    ~AtomicFile();
    AtomicFile(const AtomicFile&) = delete;
    AtomicFile& operator=(const AtomicFile&) = delete;

    void write(std::string_view bytes);
    void commit();

private:
    [[noreturn]] void refuse(const std::string& cause) const;
    void check(bool succeeded) const;

    std::filesystem::path path_;
    std::filesystem::path target_;
    std::filesystem::path temporary_;
    std::FILE* file_ = nullptr;
    bool committed_ = false;
};

} // namespace rabatz::engine
