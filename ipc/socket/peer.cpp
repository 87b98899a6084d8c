#include "ipc/socket/peer.hpp"

#include "ipc/encode.hpp"
#include "ipc/parse.hpp"

#include <sys/socket.h>

#include <array>
#include <cerrno>

namespace rabatz::ipc {
namespace {

/// Enough for a client that writes a long script whole before it reads.
constexpr std::size_t replyBacklogBytes = std::size_t{4} << 20;
/// Lower, so that unread notices never hold up a subscriber's requests.
constexpr std::size_t noticeBacklogBytes = std::size_t{1} << 20;

} // namespace

bool Peer::mayGoOn() const {
    return stage == Stage::idle && output_.size() < replyBacklogBytes;
}

std::optional<LineSplitter::Line> Peer::nextLine() {
    while (auto line = input_.next())
        if (line->tooLong || !isBlank(line->text))
            return line;
    return std::nullopt;
}

bool Peer::receive() {
    std::array<char, 32'768> bytes;
    const auto count = ::recv(socket_, bytes.data(), bytes.size(), MSG_DONTWAIT);
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return false;
    lastTraffic_ = std::chrono::steady_clock::now();
    if (count > 0) {
        input_.feed({bytes.data(), static_cast<std::size_t>(count)});
    } else {
        inputHasEnded_ = true;
        input_.finish();
    }
    return true;
}

void Peer::answer(std::string line) {
    send(std::move(line));
    stage = Stage::idle;
    unparsed.reset();
    topics_ = nextTopics_;
}

void Peer::flush() {
    if (output_.flush(socket_))
        lastTraffic_ = std::chrono::steady_clock::now();
    if (output_.empty())
        reportLosses();
}

void Peer::subscribe(Topics topics) {
    nextTopics_ = topics;
    if (stage == Stage::idle)
        topics_ = topics;
}

void Peer::notify(const NoticeQueue::Contents& notices) {
    for (const auto& [topic, line] : notices.lines) {
        if (!topics_[static_cast<std::size_t>(topic)])
            continue;
        if (output_.size() < noticeBacklogBytes) {
            reportLosses();
            send(line);
        } else {
            ++lostNotices_;
        }
    }
    for (std::size_t topic = 0; topic < topics_.size(); ++topic)
        lostNotices_ += topics_[topic] ? notices.lost.at(topic) : 0;
}

std::size_t Peer::heldBytes() const {
    return input_.heldBytes() + output_.size() + (unparsed ? unparsed->size() : 0);
}

void Peer::reportLosses() {
    if (lostNotices_ > 0)
        send(encodeNotice(DroppedNotice{std::exchange(lostNotices_, 0)}));
}

} // namespace rabatz::ipc
