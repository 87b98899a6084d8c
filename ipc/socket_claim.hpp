#pragma once

#include <filesystem>
#include <memory>

namespace rabatz::ipc {

/// The right to listen at a path. Take it before opening devices, so that a second engine fails early.
/// For one thread at a time.
class SocketClaim {
public:
    /// Removes a socket that a dead engine left. Throws, and leaves the path alone, when an engine is
    /// listening or starting there, or the path is no socket, is too long, or cannot be written.
    explicit SocketClaim(const std::filesystem::path& path);
    SocketClaim(SocketClaim&&) noexcept;
    SocketClaim& operator=(SocketClaim&&) noexcept;
    ~SocketClaim();

    /// Makes the socket appear, listening and with mode 0600. The caller owns the descriptor, which is
    /// non-blocking and close-on-exec. Call it once.
    int listen();
    /// Removes the socket, unless another has taken its place. The destructor does the same.
    void release();

private:
    struct Holdings;
    std::unique_ptr<Holdings> holdings_;
};

} // namespace rabatz::ipc
