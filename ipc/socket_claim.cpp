#include "ipc/socket_claim.hpp"

#include "ipc/socket/unix_socket.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <stdexcept>

namespace rabatz::ipc {
namespace {

constexpr mode_t ownerOnly = 0600;

bool isSameInode(const struct stat& a, const struct stat& b) {
    return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

bool pathLeadsTo(const std::filesystem::path& path, const UniqueDescriptor& file) {
    struct stat named {};
    struct stat opened {};
    return ::lstat(path.c_str(), &named) == 0 && ::fstat(file.get(), &opened) == 0 &&
           isSameInode(named, opened);
}

} // namespace

/// The lock file covers only the time until the socket listens; from then on, the socket shows that the
/// path is taken. So a client may delete a running engine's socket and start another, as krach does.
struct SocketClaim::Holdings {
    std::string path;
    std::filesystem::path absolutePath;
    std::filesystem::path lockPath;
    UniqueDescriptor lock;
    /// Keeps the inode's number from being given to a successor's socket.
    UniqueDescriptor socketFile;

    ~Holdings() {
        unlock();
        if (socketFile && pathLeadsTo(absolutePath, socketFile))
            ::unlink(absolutePath.c_str());
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw std::runtime_error(fmt::format("{}: {}", path, cause));
    }

    [[noreturn]] void failWith(std::string_view action, int error) const {
        fail(fmt::format("{}: {}", action,
                         error == ENOENT ? "its folder does not exist" : describeErrno(error)));
    }

    void takeLock() {
        while (!lock) {
            UniqueDescriptor file(
                ::open(lockPath.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, ownerOnly));
            if (!file)
                failWith("cannot make a socket there", errno);
            if (::flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
                fail("the socket is in use: another engine is starting there");
            // The last holder may have removed the file between the two calls.
            if (pathLeadsTo(lockPath, file))
                lock = std::move(file);
        }
    }

    void unlock() {
        if (lock)
            ::unlink(lockPath.c_str());
        lock = {};
    }

    /// Throws unless the path is free or holds a dead engine's socket, and says which.
    bool holdsDeadSocket() const {
        struct stat status {};
        if (::lstat(path.c_str(), &status) != 0)
            return false;
        if (!S_ISSOCK(status.st_mode))
            fail(fmt::format("this {} is not a socket, and is left alone; remove it or choose another path "
                             "with --socket",
                             S_ISDIR(status.st_mode)   ? "folder"
                             : S_ISLNK(status.st_mode) ? "symbolic link"
                                                       : "file"));
        const int error = connectUnixSocket(openUnixSocket(false), path);
        if (error == 0 || error == EAGAIN)
            fail("the socket is in use: another engine is already running there; stop it or choose another "
                 "path with --socket");
        if (error != ECONNREFUSED && error != ENOENT)
            failWith("a socket is there that cannot be checked, and is left alone", error);
        return error == ECONNREFUSED;
    }

    UniqueDescriptor listenAt(const std::string& name) const {
        auto socket = openUnixSocket(false);
        // Linux gives the file the socket's own mode, less the umask.
        ::fchmod(socket.get(), ownerOnly);
        if (const int error = bindUnixSocket(socket, name))
            failWith("cannot make a socket there", error);
        if (::chmod(name.c_str(), ownerOnly) != 0 || ::listen(socket.get(), SOMAXCONN) != 0) {
            const int error = errno;
            ::unlink(name.c_str());
            failWith("cannot listen", error);
        }
        return socket;
    }

    /// A client that connects as soon as the file exists must not land between bind and listen.
    /// Gives none where the path or the file system leaves no room for that.
    UniqueDescriptor listenAsideAndRename() const {
        const auto aside = path + ".new";
        struct stat status {};
        if (aside.size() > maxSocketPathBytes || ::lstat(aside.c_str(), &status) == 0)
            return {};
        auto socket = listenAt(aside);
        if (::renameat2(AT_FDCWD, aside.c_str(), AT_FDCWD, path.c_str(), RENAME_NOREPLACE) == 0)
            return socket;
        ::unlink(aside.c_str());
        return {};
    }
};

SocketClaim::SocketClaim(const std::filesystem::path& path) : holdings_(std::make_unique<Holdings>()) {
    checkSocketPath(path);
    auto& held = *holdings_;
    held.path = path;
    held.absolutePath = std::filesystem::absolute(path);
    held.lockPath = held.absolutePath.parent_path() / ("." + path.filename().string() + ".lock");
    // What is in the way says more than a lock that cannot be made.
    held.holdsDeadSocket();
    held.takeLock();
    if (held.holdsDeadSocket() && ::unlink(path.c_str()) != 0 && errno != ENOENT)
        held.failWith("cannot remove a dead engine's socket", errno);
}

SocketClaim::SocketClaim(SocketClaim&&) noexcept = default;
SocketClaim& SocketClaim::operator=(SocketClaim&&) noexcept = default;
SocketClaim::~SocketClaim() = default;

int SocketClaim::listen() {
    auto& held = *holdings_;
    auto socket = held.listenAsideAndRename();
    if (!socket)
        socket = held.listenAt(held.path);
    held.socketFile = UniqueDescriptor(::open(held.path.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC));
    held.unlock();
    return socket.release();
}

void SocketClaim::release() {
    holdings_.reset();
}

} // namespace rabatz::ipc
