#include "engine/library/disk_cache.hpp"

#include "engine/library/file_stamp.hpp"
#include "text/decode.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

namespace rabatz::engine {
namespace {

constexpr std::string_view cacheEntryPrefix = "code-";
/// The share of the limit that may be stored between two trims.
constexpr int trimsPerLimit = 16;

/// Its length does not depend on the bytes. It holds the whole key, since the file's name is only a hash.
std::string cacheEntryHeader(const std::string& key, std::string_view bytes) {
    return fmt::format("rabatz cache 1\n{}\n{:016x} {:016x}\n", key, bytes.size(),
                       std::hash<std::string_view>()(bytes));
}

} // namespace

DiskCache::DiskCache(std::filesystem::path folder, std::uintmax_t mostBytes)
    : folder_(std::move(folder)), mostBytes_(mostBytes), storedSinceTrim_(mostBytes / trimsPerLimit) {}

std::filesystem::path DiskCache::fileOf(const std::string& key) const {
    return folder_ / fmt::format("{}{:016x}", cacheEntryPrefix, std::hash<std::string>()(key));
}

bool DiskCache::mayHold(const std::string& key) const {
    return !folder_.empty() && FileStamp::of(fileOf(key)).exists;
}

std::optional<std::string> DiskCache::find(const std::string& key) const {
    if (!mayHold(key))
        return std::nullopt;
    const auto file = fileOf(key);
    std::string entry;
    try {
        entry = text::readBytes(file, mostBytes_);
    } catch (const std::runtime_error&) {
        return std::nullopt;
    }
    auto bytes = entry.substr(std::min(entry.size(), cacheEntryHeader(key, "").size()));
    if (!entry.starts_with(cacheEntryHeader(key, bytes)))
        return std::nullopt;
    utimensat(AT_FDCWD, file.c_str(), nullptr, 0);
    return bytes;
}

void DiskCache::store(const std::string& key, const std::string& bytes) {
    if (folder_.empty() || bytes.size() > mostBytes_ / 2)
        return;
    std::error_code ignored;
    // The engine runs what it finds here, so nobody else may write to it.
    if (std::filesystem::create_directories(folder_, ignored))
        chmod(folder_.c_str(), S_IRWXU);
    const auto file = fileOf(key);
    auto draft = file.string() + ".XXXXXX";
    const int descriptor = mkostemp(draft.data(), O_CLOEXEC);
    if (descriptor < 0)
        return;
    // No fsync: the checksum shows what a power cut leaves behind.
    const auto entry = cacheEntryHeader(key, bytes) + bytes;
    const bool written = write(descriptor, entry.data(), entry.size()) == static_cast<ssize_t>(entry.size());
    if (close(descriptor) != 0 || !written || rename(draft.c_str(), file.c_str()) != 0)
        unlink(draft.c_str());
    storedSinceTrim_ += entry.size();
}

void DiskCache::trim() {
    if (storedSinceTrim_ <= mostBytes_ / trimsPerLimit)
        return;
    storedSinceTrim_ = 0;
    std::vector<std::pair<FileStamp, std::filesystem::path>> entries;
    std::error_code error;
    for (std::filesystem::directory_iterator item(folder_, error), end; !error && item != end;
         item.increment(error))
        if (item->path().filename().string().starts_with(cacheEntryPrefix))
            entries.emplace_back(FileStamp::of(item->path()), item->path());
    std::sort(entries.begin(), entries.end(),
              [](const auto& a, const auto& b) { return a.first.modifiedNanos > b.first.modifiedNanos; });
    std::uintmax_t total = 0;
    for (const auto& [stamp, file] : entries) {
        total += static_cast<std::uintmax_t>(stamp.size);
        if (total > mostBytes_ - mostBytes_ / trimsPerLimit)
            unlink(file.c_str());
    }
}

} // namespace rabatz::engine
