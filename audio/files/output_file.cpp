#include "audio/files/output_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <fcntl.h>
#include <stdexcept>
#include <unistd.h>
#include <utility>

namespace rabatz::audio {

void failToWrite(const std::filesystem::path& path, const std::string& cause) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), cause));
}

OutputFile::OutputFile(const std::filesystem::path& path, std::filesystem::path shownAs, bool overwrite)
    : shownAs_(std::move(shownAs)),
      descriptor_(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | (overwrite ? O_TRUNC : O_EXCL), 0666)) {
    if (descriptor_ < 0)
        fail(errno == EEXIST ? "it already exists, and overwriting was not asked for" : std::strerror(errno));
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0)
        ::close(descriptor_);
}

void OutputFile::writeAt(std::int64_t offset, const void* bytes, std::size_t size) {
    for (std::size_t done = 0; done < size;) {
        const ssize_t count = ::pwrite(descriptor_, static_cast<const char*>(bytes) + done, size - done,
                                       offset + static_cast<std::int64_t>(done));
        if (count >= 0)
            done += count;
        else if (errno != EINTR)
            fail(std::strerror(errno));
    }
}

std::size_t OutputFile::readAt(std::int64_t offset, void* bytes, std::size_t size) const {
    return std::max<ssize_t>(0, ::pread(descriptor_, bytes, size, offset));
}

std::int64_t OutputFile::size() const {
    return ::lseek(descriptor_, 0, SEEK_END);
}

void OutputFile::truncate(std::int64_t size) {
    if (::ftruncate(descriptor_, size) != 0)
        fail(std::strerror(errno));
}

void OutputFile::close() {
    if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR)
        fail(std::strerror(errno));
}

} // namespace rabatz::audio
