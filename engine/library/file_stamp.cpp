#include "engine/library/file_stamp.hpp"

#include <sys/stat.h>

#include <chrono>

namespace rabatz::engine {
namespace {

constexpr std::int64_t stampNanosPerSecond = 1'000'000'000;

std::int64_t stampNanos(const timespec& time) {
    // Unsigned, because a file may claim any date.
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(time.tv_sec) * stampNanosPerSecond +
                                     static_cast<std::uint64_t>(time.tv_nsec));
}

} // namespace

FileStamp FileStamp::of(const std::string& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode))
        return {};
    return {true,
            status.st_dev,
            status.st_ino,
            status.st_size,
            stampNanos(status.st_mtim),
            stampNanos(status.st_ctim)};
}

bool FileStamp::isSettled() const {
    using namespace std::chrono_literals;
    // The kernel dates files by its tick, and some file systems keep only every second second.
    const auto resolution = changedNanos % (stampNanosPerSecond / 100) == 0 ? 2100ms : 25ms;
    return std::chrono::system_clock::now().time_since_epoch() - resolution >
           std::chrono::nanoseconds(changedNanos);
}

} // namespace rabatz::engine
