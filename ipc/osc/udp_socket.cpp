#include "ipc/osc/udp_socket.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstring>
#include <memory>
#include <netdb.h>
#include <stdexcept>
#include <unistd.h>

namespace rabatz::ipc {

UdpSocket::UdpSocket(std::string_view address, Role role) {
    const bool listening = role == Role::listening;
    const auto fail = [&](std::string_view cause) {
        throw std::runtime_error(fmt::format(
            "cannot {} \"{}\": {}", listening ? "listen for OSC on" : "send OSC to", address, cause));
    };

    const auto colon = address.rfind(':');
    const std::string_view portText = colon == std::string_view::npos ? address : address.substr(colon + 1);
    std::string host(address.substr(0, colon == std::string_view::npos ? 0 : colon));
    if (host.starts_with('[') && host.ends_with(']'))
        host = host.substr(1, host.size() - 2);
    std::uint16_t port = 0;
    const char* end = portText.data() + portText.size();
    const auto parsed = std::from_chars(portText.data(), end, port);
    if (parsed.ec != std::errc() || parsed.ptr != end || (port == 0 && !listening))
        fail("expected PORT or HOST:PORT, with a port from 1 to 65535");

    addrinfo hints{};
    hints.ai_socktype = SOCK_DGRAM;
    hints.ai_flags = AI_NUMERICSERV;
    addrinfo* list = nullptr;
    if (const int error = getaddrinfo(host.empty() ? "127.0.0.1" : host.c_str(), std::to_string(port).c_str(),
                                      &hints, &list))
        fail(gai_strerror(error));
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(list, freeaddrinfo);
    // Most OSC programs speak only IPv4, also where "localhost" has both kinds of address.
    const addrinfo* chosen = list;
    while (chosen != nullptr && chosen->ai_family != AF_INET)
        chosen = chosen->ai_next;
    if (chosen == nullptr)
        chosen = list;
    addressSize_ = chosen->ai_addrlen;
    std::memcpy(&address_, chosen->ai_addr, addressSize_);

    descriptor_ = ::socket(chosen->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor_ < 0)
        fail(std::strerror(errno));
    // Room for a burst; the system may grant less.
    const int bytes = 1 << 21;
    setsockopt(descriptor_, SOL_SOCKET, listening ? SO_RCVBUF : SO_SNDBUF, &bytes, sizeof bytes);
    if (!listening) {
        const int yes = 1;
        setsockopt(descriptor_, SOL_SOCKET, SO_BROADCAST, &yes, sizeof yes);
    } else if (::bind(descriptor_, chosen->ai_addr, addressSize_) != 0) {
        const int error = errno;
        ::close(descriptor_);
        fail(std::strerror(error));
    }
}

UdpSocket::~UdpSocket() {
    ::close(descriptor_);
}

int UdpSocket::localPort() const {
    sockaddr_storage local{};
    socklen_t size = sizeof local;
    getsockname(descriptor_, reinterpret_cast<sockaddr*>(&local), &size);
    return ntohs(local.ss_family == AF_INET ? reinterpret_cast<const sockaddr_in*>(&local)->sin_port
                                            : reinterpret_cast<const sockaddr_in6*>(&local)->sin6_port);
}

int UdpSocket::send(const void* bytes, std::size_t size) const {
    const auto* to = reinterpret_cast<const sockaddr*>(&address_);
    return ::sendto(descriptor_, bytes, size, 0, to, addressSize_) < 0 ? errno : 0;
}

} // namespace rabatz::ipc
