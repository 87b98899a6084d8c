#pragma once

#include "ipc/socket/unix_socket.hpp"
#include "ipc/socket_server.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace rabatz::ipc::rig {

constexpr auto patience = std::chrono::seconds(60);

template <typename Condition>
bool eventually(Condition holds) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (!holds()) {
        if (std::chrono::steady_clock::now() > deadline)
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return true;
}

/// Reads lines from a descriptor.
class LineSource {
public:
    explicit LineSource(UniqueDescriptor descriptor) : descriptor_(std::move(descriptor)) {}

    /// Without its line end, or "<end>" at the end of the stream.
    std::string read() {
        std::size_t end = 0;
        while ((end = buffer_.find('\n')) == std::string::npos) {
            pollfd readable{descriptor(), POLLIN, 0};
            if (::poll(&readable, 1, std::chrono::milliseconds(patience).count()) <= 0)
                throw std::runtime_error("no line came");
            char bytes[4096];
            const auto count = ::read(descriptor(), bytes, sizeof bytes);
            if (count <= 0)
                return "<end>";
            buffer_.append(bytes, count);
        }
        auto line = buffer_.substr(0, end);
        buffer_.erase(0, end + 1);
        return line;
    }

    int descriptor() const { return descriptor_.get(); }

protected:
    UniqueDescriptor descriptor_;

private:
    std::string buffer_;
};

class Caller : public LineSource {
public:
    explicit Caller(const std::filesystem::path& path, UniqueDescriptor socket = openUnixSocket(true))
        : LineSource(std::move(socket)) {
        if (const int error = connectUnixSocket(descriptor_, path))
            throw std::runtime_error(describeErrno(error));
    }

    bool write(std::string_view bytes) const {
        return ::send(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL) ==
               static_cast<ssize_t>(bytes.size());
    }

    std::string ask(const std::string& message) {
        write(message + "\n");
        return read();
    }

    bool pings() { return ask(R"({"cmd":"Ping"})") == R"({"status":"Pong"})"; }
    void stopWriting() const { ::shutdown(descriptor(), SHUT_WR); }
};

/// A server that answers a Hush with its slot's name and get_meta with a megabyte, and leaves Status open.
struct Service {
    explicit Service(SocketServer::Options options = {}) {
        options.onRequest = [this](ClientId client, const Request& request) { handle(client, request); };
        options.onWarning = [this](const std::string&) { ++warnings; };
        server = std::make_unique<SocketServer>(SocketClaim(path), std::move(options));
        started = true;
    }
    ~Service() { server->close(); }

    void handle(ClientId client, const Request& request) {
        eventually([this] { return started.load(); });
        const auto& command = request.command;
        Reply reply{Ok{}, request.warnings};
        if (std::holds_alternative<Ping>(command))
            reply.body = Pong{};
        else if (const auto* hush = std::get_if<Hush>(&command))
            reply.body = Ok{hush->slot};
        else if (std::holds_alternative<GetMeta>(command))
            reply.body = Meta{{{"k", std::string(1 << 20, '1')}}};
        else if (const auto* subscription = std::get_if<Subscribe>(&command))
            server->subscribe(client, subscription->topics);
        ++requests;
        if (std::holds_alternative<Status>(command))
            waiting = client;
        else
            server->reply(client, std::move(reply));
    }

    ClientId takeWaiting() {
        REQUIRE(eventually([this] { return waiting != 0; }));
        return waiting.exchange(0);
    }

    test::ScratchFolder folder;
    std::filesystem::path path = folder / "s.sock";
    std::atomic<bool> started{false};
    std::atomic<int> requests{0};
    std::atomic<int> warnings{0};
    std::atomic<ClientId> waiting{0};
    std::unique_ptr<SocketServer> server;
};

inline std::string hushLine(const std::string& slot) {
    return R"({"cmd":"Hush","slot":")" + slot + "\"}\n";
}

inline std::string okLine(const std::string& msg) {
    return R"({"status":"Ok","msg":")" + msg + "\"}";
}

} // namespace rabatz::ipc::rig
