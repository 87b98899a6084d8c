#pragma once

#include "ipc/line_splitter.hpp"
#include "ipc/socket/notice_queue.hpp"
#include "ipc/socket/outbox.hpp"

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace rabatz::ipc {

/// One client's conversation, apart from all waiting. For the server's thread.
class Peer {
public:
    /// Where the one request in flight is.
    enum class Stage : std::uint8_t { idle, parsing, open, encoding };

    /// `socket` is non-blocking, and outlives the peer.
    explicit Peer(int socket) : socket_(socket) {}

    /// Whether it is between requests, and has taken enough of its replies to be given more.
    bool mayGoOn() const;
    /// The next line that has arrived and is not blank.
    std::optional<LineSplitter::Line> nextLine();
    /// Reads once. Returns false when there is nothing to read yet.
    bool receive();
    bool inputHasEnded() const { return inputHasEnded_; }

    void send(std::string line) { output_.add(std::move(line)); }
    /// Ends the request in flight.
    void answer(std::string line);
    void flush();
    bool hasOutput() const { return !output_.empty(); }
    void hangUp() { output_.abandon(); }

    void subscribe(Topics topics);
    /// The topics that it gets, or will get after its next reply.
    Topics topics() const { return output_.readerIsGone() ? Topics() : nextTopics_; }
    void notify(const NoticeQueue::Contents& notices);

    std::size_t heldBytes() const;
    std::chrono::steady_clock::time_point lastTraffic() const { return lastTraffic_; }

    Stage stage = Stage::idle;
    Family family = Family::type;
    /// The line that waits for a parser, which holds it weakly, so that cutting a client off frees it.
    std::shared_ptr<const std::string> unparsed;

private:
    void reportLosses();

    int socket_;
    LineSplitter input_;
    Outbox output_;
    bool inputHasEnded_ = false;
    Topics topics_;
    Topics nextTopics_;
    std::uint64_t lostNotices_ = 0;
    std::chrono::steady_clock::time_point lastTraffic_ = std::chrono::steady_clock::now();
};

} // namespace rabatz::ipc
