#include "ipc/socket/unix_socket.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>

namespace rabatz::ipc {
namespace {

static_assert(maxSocketPathBytes < sizeof(sockaddr_un::sun_path));

template <typename Call>
int callWithAddress(Call call, const UniqueDescriptor& socket, const std::string& path) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    path.copy(address.sun_path, maxSocketPathBytes);
    return call(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ? 0 : errno;
}

} // namespace

UniqueDescriptor::~UniqueDescriptor() {
    if (descriptor_ >= 0)
        ::close(descriptor_);
}

void checkSocketPath(const std::string& path) {
    if (path.empty())
        throw std::runtime_error("the socket's path is empty");
    if (path.size() > maxSocketPathBytes)
        throw std::runtime_error(
            fmt::format("{:.1000}: the path is too long for a socket: {} bytes, where the "
                        "system's limit is {}; choose a shorter one with --socket",
                        path, path.size(), maxSocketPathBytes));
}

UniqueDescriptor openUnixSocket(bool blocking) {
    UniqueDescriptor socket(
        ::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | (blocking ? 0 : SOCK_NONBLOCK), 0));
    if (!socket)
        throw std::runtime_error("cannot open a socket: " + describeErrno(errno));
    return socket;
}

int connectUnixSocket(const UniqueDescriptor& socket, const std::string& path) {
    return callWithAddress(::connect, socket, path);
}

int bindUnixSocket(const UniqueDescriptor& socket, const std::string& path) {
    return callWithAddress(::bind, socket, path);
}

std::string describeErrno(int error) {
    return std::generic_category().message(error);
}

} // namespace rabatz::ipc
