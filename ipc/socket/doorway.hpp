#pragma once

#include "ipc/socket/unix_socket.hpp"

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/steady_timer.hpp>

#include <functional>
#include <string>

namespace rabatz::ipc {

/// Lets clients in while there is room. Without room they wait a second, and are then told why they are
/// turned away. For the server's thread.
class Doorway {
public:
    struct Hooks {
        std::function<std::size_t()> countClients;
        /// Gets a non-blocking, close-on-exec socket.
        std::function<void(UniqueDescriptor)> admit;
        std::function<void(const std::string&)> warn;
    };

    /// Takes over `listener`.
    Doorway(asio::io_context& io, int listener, std::size_t maxClients, Hooks hooks);
    void close();

private:
    void awaitClient();
    void letOneIn();
    void retrySoon();
    void turnOneAway(std::size_t room);

    asio::posix::stream_descriptor listener_;
    asio::steady_timer retry_;
    std::size_t maxClients_;
    Hooks hooks_;
    int failedTries_ = 0;
};

} // namespace rabatz::ipc
