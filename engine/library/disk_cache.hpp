#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

namespace rabatz::engine {

/// Bytes by key, shared between runs and between engines. A folder that is missing, full or unwritable,
/// like an entry that is damaged, only makes for a miss. Any thread.
class DiskCache {
public:
    /// An empty `folder` keeps nothing.
    explicit DiskCache(std::filesystem::path folder, std::uintmax_t mostBytes = std::uintmax_t{128} << 20);

    /// A quick guess at whether find() will succeed.
    bool mayHold(const std::string& key) const;
    std::optional<std::string> find(const std::string& key) const;
    void store(const std::string& key, const std::string& bytes);
    /// Removes the entries that were used longest ago. Does nothing unless enough has been stored since last
    /// time.
    void trim();

private:
    std::filesystem::path fileOf(const std::string& key) const;

    std::filesystem::path folder_;
    std::uintmax_t mostBytes_;
    std::atomic<std::uintmax_t> storedSinceTrim_;
};

} // namespace rabatz::engine
