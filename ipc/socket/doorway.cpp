#include "ipc/socket/doorway.hpp"

#include "ipc/encode.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <algorithm>

namespace rabatz::ipc {
namespace {

constexpr auto doorRetryPeriod = std::chrono::milliseconds(20);
constexpr int triesBeforeTurningAway = 50;

/// The engine needs descriptors of its own, for compilers, samples and its state file.
std::size_t descriptorsForClients() {
    rlimit limit{};
    if (::getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return SIZE_MAX;
    return limit.rlim_cur - std::min<rlim_t>(128, limit.rlim_cur * 3 / 4);
}

// asio's own accept cannot set close-on-exec in the same call, and compilers are started at any moment.
UniqueDescriptor acceptClient(int listener) {
    return UniqueDescriptor(::accept4(listener, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
}

} // namespace

Doorway::Doorway(asio::io_context& io, int listener, std::size_t maxClients, Hooks hooks)
    : listener_(io, listener), retry_(io), maxClients_(maxClients), hooks_(std::move(hooks)) {
    awaitClient();
}

void Doorway::close() {
    asio::error_code ignored;
    listener_.close(ignored);
}

void Doorway::awaitClient() {
    if (!listener_.is_open())
        return;
    listener_.async_wait(asio::posix::stream_descriptor::wait_read, [this](const asio::error_code&) {
        if (listener_.is_open())
            letOneIn();
    });
}

void Doorway::letOneIn() {
    const auto room = std::min(maxClients_, descriptorsForClients());
    if (hooks_.countClients() >= room) {
        if (++failedTries_ >= triesBeforeTurningAway)
            turnOneAway(room);
        return retrySoon();
    }
    auto socket = acceptClient(listener_.native_handle());
    if (!socket && errno != EAGAIN) {
        hooks_.warn("cannot let a client in: " + describeErrno(errno));
        return retrySoon();
    }
    failedTries_ = 0;
    awaitClient();
    if (socket)
        hooks_.admit(std::move(socket));
}

void Doorway::retrySoon() {
    retry_.expires_after(doorRetryPeriod);
    retry_.async_wait([this](const asio::error_code&) { awaitClient(); });
}

// One at a time, so that a client that comes meanwhile can still get room that has just been freed.
void Doorway::turnOneAway(std::size_t room) {
    const auto socket = acceptClient(listener_.native_handle());
    pollfd others{listener_.native_handle(), POLLIN, 0};
    if (::poll(&others, 1, 0) <= 0)
        failedTries_ = 0;
    const auto cause = fmt::format("too many clients: the limit is {}", room);
    const auto line = encodeReply({Error{cause}}, Family::type);
    if (socket)
        ::send(socket.get(), line.data(), line.size(), MSG_NOSIGNAL);
    hooks_.warn(cause);
}

} // namespace rabatz::ipc
