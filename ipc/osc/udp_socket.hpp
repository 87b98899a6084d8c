#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <sys/socket.h>

namespace rabatz::ipc {

/// A UDP socket that never blocks, for an address of the form PORT (loopback), HOST:PORT or [IPV6]:PORT.
class UdpSocket {
public:
    enum class Role : std::uint8_t { sending, listening };

    /// Throws when the address is malformed, unknown or taken.
    UdpSocket(std::string_view address, Role role);
    ~UdpSocket();
    UdpSocket(const UdpSocket&) = delete;
    UdpSocket& operator=(const UdpSocket&) = delete;

    int descriptor() const { return descriptor_; }
    int localPort() const;
    /// Any thread. Returns 0 or an errno.
    int send(const void* bytes, std::size_t size) const;

private:
    int descriptor_ = -1;
    sockaddr_storage address_{};
    socklen_t addressSize_ = 0;
};

} // namespace rabatz::ipc
