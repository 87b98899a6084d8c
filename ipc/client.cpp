#include "ipc/client.hpp"

#include "ipc/json/document.hpp"
#include "ipc/line_splitter.hpp"
#include "ipc/messages/framer.hpp"
#include "ipc/socket/unix_socket.hpp"
#include "text/decode.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <deque>
#include <stdexcept>

namespace rabatz::ipc {
namespace {

/// Calls `write` until all is written, and returns whether that worked.
template <typename Write>
bool writeFully(int descriptor, std::string_view bytes, Write write) {
    while (!bytes.empty()) {
        const auto count = write(descriptor, bytes.data(), bytes.size());
        pollfd room{descriptor, POLLOUT, 0};
        if (count >= 0)
            bytes.remove_prefix(count);
        else if (errno == EAGAIN)
            ::poll(&room, 1, -1);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

/// Empty at the end of the stream. A read error ends it too, and is kept in `error`.
std::string readSome(int descriptor, int& error) {
    std::string bytes(65'536, '\0');
    ssize_t count = 0;
    do
        count = ::read(descriptor, bytes.data(), bytes.size());
    while (count < 0 && errno == EINTR);
    error = count < 0 ? errno : 0;
    bytes.resize(std::max<ssize_t>(count, 0));
    return bytes;
}

UniqueDescriptor connectToEngine(const std::string& path) {
    checkSocketPath(path);
    auto socket = openUnixSocket(true);
    const int error = connectUnixSocket(socket, path);
    if (error == ENOENT || error == ECONNREFUSED)
        throw std::runtime_error(fmt::format(
            "no engine is running at {}; start rabatz-engine, or name its socket with --socket", path));
    if (error != 0)
        throw std::runtime_error(fmt::format("cannot connect to {}: {}", path, describeErrno(error)));
    return socket;
}

/// Turns text, written as in a score, into lines for the socket.
class OutgoingLines {
public:
    void addText(std::string_view text) {
        framer_.addLines(text);
        framer_.finish();
    }

    /// Empty bytes end the stream.
    void addStream(std::string_view bytes) {
        if (!started_) {
            // Only UTF-8 with LF or CRLF can be taken line by line.
            const auto has = [bytes](char byte) { return bytes.find(byte) != std::string_view::npos; };
            wholeAtEnd_ = has('\0') || (has('\r') && !has('\n'));
            started_ = true;
        }
        pending_ += bytes;
        if (bytes.empty()) {
            addText(wholeAtEnd_ ? text::decode(pending_, text::LegacyBytes::keep) : pending_);
        } else if (!wholeAtEnd_ && bytes.find('\n') != std::string_view::npos) {
            const auto end = pending_.rfind('\n') + 1;
            framer_.addLines(std::string_view(pending_).substr(0, end));
            pending_.erase(0, end);
        }
        if (pending_.size() > text::defaultFileCap)
            throw std::runtime_error(lineTooLong());
    }

    std::deque<std::string> lines;

private:
    MessageFramer framer_{[this](std::string_view message, std::size_t) {
        auto& line = lines.emplace_back(message);
        std::replace(line.begin(), line.end(), '\n', ' ');
        line += '\n';
    }};
    std::string pending_;
    bool started_ = false;
    bool wholeAtEnd_ = false;
};

/// Sends one message at a time, and prints what comes back.
class Conversation {
public:
    Conversation(UniqueDescriptor socket, ClientStreams streams)
        : socket_(std::move(socket)), streams_(streams) {}

    int run(const std::vector<std::string>& arguments) {
        for (const auto& argument : arguments)
            outgoing_.addText(argument);
        bool inputIsOpen = arguments.empty();
        while (true) {
            if (!inFlight_ && !outgoing_.lines.empty())
                sendNext();
            if (!inFlight_ && (subscribed_ ? !socket_ : !inputIsOpen))
                return refused_ ? 1 : 0;

            std::array<pollfd, 2> watched{
                {{socket_.get(), POLLIN, 0}, {inputIsOpen && !inFlight_ ? streams_.input : -1, POLLIN, 0}}};
            if (::poll(watched.data(), watched.size(), -1) < 0 && errno != EINTR)
                throw std::runtime_error("cannot wait for the engine: " + describeErrno(errno));
            if (watched[0].revents != 0)
                receive();
            if (watched[1].revents != 0)
                inputIsOpen = readInput();
        }
    }

private:
    bool readInput() {
        int error = 0;
        const auto bytes = readSome(streams_.input, error);
        if (error != 0)
            throw std::runtime_error("cannot read standard input: " + describeErrno(error));
        outgoing_.addStream(bytes);
        return !bytes.empty();
    }

    void sendNext() {
        if (!socket_)
            throw std::runtime_error("the engine has stopped, and the remaining messages were not sent");
        inFlight_ = std::move(outgoing_.lines.front());
        outgoing_.lines.pop_front();
        // After a failure, the engine's last line or the end of the stream tells more.
        writeFully(socket_.get(), *inFlight_, [](int socket, const char* data, std::size_t size) {
            return ::send(socket, data, size, MSG_NOSIGNAL);
        });
    }

    void receive() {
        int error = 0;
        const auto bytes = readSome(socket_.get(), error);
        if (bytes.empty()) {
            if (inFlight_)
                throw std::runtime_error("the engine closed the connection without a reply");
            socket_ = {};
        }
        for (std::string_view rest = bytes; !rest.empty();) {
            const auto part = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
            rest.remove_prefix(part.size());
            incoming_ += part;
            if (part.ends_with('\n'))
                handle(std::exchange(incoming_, {}));
        }
    }

    void handle(const std::string& line) {
        // A reply wraps the values that it returns in a few more levels.
        const json::Document document(line, 1, 2 * maxJsonDepth);
        const auto status = document.root().find("status");
        if (!status && document.root().find("protocol"))
            return;
        if (!writeFully(streams_.output, line, ::write))
            throw std::runtime_error("cannot print the reply: " + describeErrno(errno));
        if (!status)
            return;
        if (status->string() == "Error")
            refused_ = true;
        else if (inFlight_)
            noteSubscription(json::Document(*inFlight_).root());
        inFlight_.reset();
    }

    void noteSubscription(json::Value accepted) {
        const auto name = accepted.find("cmd");
        const auto topics = accepted.find("topics");
        if (name && topics && name->string() == "Subscribe")
            subscribed_ = topics->list().size() > 0;
    }

    UniqueDescriptor socket_;
    ClientStreams streams_;
    OutgoingLines outgoing_;
    std::optional<std::string> inFlight_;
    std::string incoming_;
    bool subscribed_ = false;
    bool refused_ = false;
};

} // namespace

int sendMessages(const std::filesystem::path& socket, const std::vector<std::string>& arguments,
                 ClientStreams streams) {
    try {
        return Conversation(connectToEngine(socket), streams).run(arguments);
    } catch (const std::exception& error) {
        writeFully(streams.errors, fmt::format("rabatz-engine: {}\n", error.what()), ::write);
        return 1;
    }
}

} // namespace rabatz::ipc
