#pragma once

#include <cstddef>
#include <deque>
#include <string>

namespace rabatz::ipc {

/// The bytes that wait for one client. For one thread at a time.
class Outbox {
public:
    /// Does nothing once the client is gone.
    void add(std::string bytes);
    /// Sends what the socket takes without waiting, and returns whether that was anything.
    bool flush(int socket);

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    /// The client no longer reads. Its requests still count: it may have sent them and left.
    bool readerIsGone() const { return readerIsGone_; }
    void abandon();

private:
    std::deque<std::string> chunks_;
    std::size_t sentOfFirst_ = 0;
    std::size_t size_ = 0;
    bool readerIsGone_ = false;
};

} // namespace rabatz::ipc
