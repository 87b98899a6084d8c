#include "engine/io/atomic_file.hpp"

#include "text/names.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>

namespace rabatz::engine {
namespace {

bool isSameFile(int descriptor, const std::filesystem::path& path) {
    struct stat opened {};
    struct stat named {};
    return ::fstat(descriptor, &opened) == 0 && ::lstat(path.c_str(), &named) == 0 &&
           opened.st_ino == named.st_ino;
}

} // namespace

AtomicFile::AtomicFile(std::filesystem::path path) : path_(std::move(path)) {
    std::error_code error;
    target_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path_), error);
    if (error)
        refuse(error.message());
    struct stat old {};
    const bool exists = ::stat(target_.c_str(), &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        refuse(S_ISDIR(old.st_mode) ? "it is a folder" : "it is not a regular file");

    // The first name that no living writer has locked, so that crashes do not pile up temporary files.
    for (int attempt = 0; file_ == nullptr; ++attempt) {
        temporary_ = target_.parent_path() / fmt::format(".rabatz-{}-{}.tmp", getuid(), attempt);
        const int descriptor =
            ::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0666);
        check(descriptor >= 0);
        const bool taken = ::flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
        if (taken || !isSameFile(descriptor, temporary_)) {
            ::close(descriptor);
            continue;
        }
        if (exists)
            ::fchmod(descriptor, old.st_mode & 0777);
        file_ = ::ftruncate(descriptor, 0) == 0 ? ::fdopen(descriptor, "w") : nullptr;
        if (file_ == nullptr) {
            const int cause = errno;
            ::close(descriptor);
            refuse(std::generic_category().message(cause));
        }
    }
}

AtomicFile::~AtomicFile() {
    if (!committed_)
        ::unlink(temporary_.c_str());
    std::fclose(file_);
}

void AtomicFile::write(std::string_view bytes) {
    check(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
}

void AtomicFile::commit() {
    check(std::fflush(file_) == 0 && ::fsync(fileno(file_)) == 0 &&
          ::rename(temporary_.c_str(), target_.c_str()) == 0);
    committed_ = true;
}

void AtomicFile::check(bool succeeded) const {
    if (!succeeded)
        refuse(std::generic_category().message(errno));
}

void AtomicFile::refuse(const std::string& cause) const {
    throw std::runtime_error(fmt::format("cannot write {}: {}", text::excerpt(path_.string()), cause));
}

} // namespace rabatz::engine
