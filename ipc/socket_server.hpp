#pragma once

#include "ipc/commands.hpp"
#include "ipc/replies.hpp"
#include "ipc/socket_claim.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace rabatz::ipc {

/// Above 0, and never used twice.
using ClientId = std::uint64_t;

/// Serves the protocol on threads of its own. It answers malformed messages itself and hands on the rest.
/// Any thread but the audio thread may call its methods, and only close() waits.
class SocketServer {
public:
    struct Options {
        /// Called on the server's thread, and must not wait. Each call needs exactly one reply(); until
        /// then that client's next request is held back. It may be called before the constructor returns.
        std::function<void(ClientId, Request)> onRequest;
        /// Told, on the server's thread, when clients are turned away or cut off. May be empty.
        std::function<void(const std::string&)> onWarning;
        /// Sends the line that the krach client waits for on connecting.
        bool greeting = false;
        /// Fewer are let in where the process would otherwise run short of file descriptors.
        std::size_t maxClients = 4096;
        /// Past this much unread and unfinished data of all clients together, the stalest is cut off.
        std::size_t maxBufferedBytes = std::size_t{256} << 20;
    };

    /// The socket appears now.
    SocketServer(SocketClaim claim, Options options);
    ~SocketServer();

    /// Answers the client's open request, in that request's family. Put the request's warnings into
    /// `reply`. Does nothing when the client has gone.
    void reply(ClientId client, Reply reply);
    /// Replaces the client's topics. While a request is open, notices begin after its reply.
    void subscribe(ClientId client, Topics topics);
    /// A subscriber that has fallen behind loses the notice, and is later told how many it lost.
    void publish(Topic topic, const Notice& notice);
    /// Cheap; use it to skip making notices.
    bool hasSubscribers(Topic topic) const;

    /// Removes the socket, refuses the open requests, gives the replies made so far half a second to be
    /// taken, and closes the connections. No callback runs after it, and the other methods then do nothing.
    /// Not for a callback to call. The destructor calls it.
    void close();

private:
    class Loop;
    std::unique_ptr<Loop> loop_;
};

} // namespace rabatz::ipc
