#include "text/decode.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace rabatz::text {
namespace {

struct OpenFile {
    int descriptor;
    ~OpenFile() {
        if (descriptor >= 0)
            ::close(descriptor);
    }
};

[[noreturn]] void refuseFile(const std::filesystem::path& path, std::string_view cause) {
    throw std::runtime_error(fmt::format("{:.1000}: {}", path.native(), cause));
}

[[noreturn]] void refuseWithErrno(const std::filesystem::path& path) {
    const int error = errno;
    refuseFile(path, error == ENOENT   ? "no such file"
                     : error == EACCES ? "permission denied"
                                       : std::generic_category().message(error));
}

[[noreturn]] void refuseSize(const std::filesystem::path& path, std::size_t maxBytes) {
    refuseFile(path, maxBytes % (1 << 20) == 0
                         ? fmt::format("larger than the limit of {} MiB", maxBytes >> 20)
                         : fmt::format("larger than the limit of {} bytes", maxBytes));
}

void requireRegular(const std::filesystem::path& path, const struct stat& status) {
    if (S_ISDIR(status.st_mode))
        refuseFile(path, "is a folder, not a file");
    if (S_ISFIFO(status.st_mode))
        refuseFile(path, "is a pipe (FIFO), not a file");
    if (!S_ISREG(status.st_mode))
        refuseFile(path, "is a device or a socket, not a file");
}

} // namespace

std::string readBytes(const std::filesystem::path& path, std::size_t maxBytes) {
    // Look first, since opening a device can have effects. Look again, since the path can change meanwhile.
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0)
        refuseWithErrno(path);
    requireRegular(path, status);
    const OpenFile file{::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)};
    if (file.descriptor < 0 || ::fstat(file.descriptor, &status) != 0)
        refuseWithErrno(path);
    requireRegular(path, status);
    if (static_cast<std::size_t>(status.st_size) > maxBytes)
        refuseSize(path, maxBytes);

    std::string bytes(status.st_size + 1, '\0');
    std::size_t filled = 0;
    while (true) {
        if (filled == bytes.size())
            bytes.resize(filled + filled / 2 + 4096);
        const auto count = ::read(file.descriptor, bytes.data() + filled, bytes.size() - filled);
        if (count == 0)
            break;
        if (count < 0 && errno != EINTR)
            refuseWithErrno(path);
        filled += count > 0 ? count : 0;
        if (filled > maxBytes)
            refuseSize(path, maxBytes);
    }
    bytes.resize(filled);
    return bytes;
}

std::string readFile(const std::filesystem::path& path, LegacyBytes legacy, std::size_t maxBytes) {
    try {
        return decode(readBytes(path, maxBytes), legacy);
    } catch (const DecodeError& error) {
        throw std::runtime_error(fmt::format("{}:{}: {}", path.native(), error.line, error.cause));
    }
}

} // namespace rabatz::text
