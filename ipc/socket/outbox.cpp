#include "ipc/socket/outbox.hpp"

#include <sys/socket.h>

#include <cerrno>

namespace rabatz::ipc {

void Outbox::add(std::string bytes) {
    constexpr std::size_t chunkBytes = 30'000;
    if (readerIsGone_ || bytes.empty())
        return;
    size_ += bytes.size();
    if (!chunks_.empty() && chunks_.back().size() + bytes.size() <= chunkBytes)
        chunks_.back() += bytes;
    else
        chunks_.push_back(std::move(bytes));
}

bool Outbox::flush(int socket) {
    // A quick reader of a long reply must not keep the thread to itself.
    constexpr std::size_t turnBytes = std::size_t{1} << 20;
    const auto before = size_;
    while (!chunks_.empty() && before - size_ < turnBytes) {
        const auto& chunk = chunks_.front();
        const auto sent = ::send(socket, chunk.data() + sentOfFirst_, chunk.size() - sentOfFirst_,
                                 MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent < 0) {
            if (errno != EAGAIN && errno != EINTR)
                abandon();
            break;
        }
        size_ -= sent;
        sentOfFirst_ += sent;
        if (sentOfFirst_ == chunk.size()) {
            chunks_.pop_front();
            sentOfFirst_ = 0;
        }
    }
    return size_ < before;
}

void Outbox::abandon() {
    *this = {};
    readerIsGone_ = true;
}

} // namespace rabatz::ipc
