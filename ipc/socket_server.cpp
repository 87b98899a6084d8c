#include "ipc/socket_server.hpp"

#include "ipc/encode.hpp"
#include "ipc/parse.hpp"
#include "ipc/socket/doorway.hpp"
#include "ipc/socket/peer.hpp"

#include <asio/executor_work_guard.hpp>
#include <asio/post.hpp>
#include <asio/thread_pool.hpp>

#include <atomic>
#include <thread>
#include <unordered_map>

namespace rabatz::ipc {
namespace {

constexpr std::string_view greetingLine = "{\"protocol\":1,\"engine\":\"rabatz-engine\"}\n";
constexpr auto farewellPeriod = std::chrono::milliseconds(500);
constexpr auto warningPause = std::chrono::seconds(10);

/// How much work a line or a reply is, which decides the thread that does it.
enum class Effort : std::uint8_t { slight, moderate, heavy };

Effort effortOf(const std::string& line) {
    if (line.size() > 256'000)
        return Effort::heavy;
    // Even a short pattern can take long to compile. An escape could spell the word another way.
    const bool mayHoldPattern =
        line.find("pattern") != std::string::npos || line.find("\\u") != std::string::npos;
    return mayHoldPattern || line.size() > 4000 ? Effort::moderate : Effort::slight;
}

Effort effortOf(const Reply& reply) {
    const auto& body = reply.body;
    if (const auto* answer = std::get_if<Events>(&body))
        return answer->events.size() > 2000 ? Effort::heavy : Effort::moderate;
    const bool isShort = std::holds_alternative<Ok>(body) || std::holds_alternative<Error>(body) ||
                         std::holds_alternative<Pong>(body);
    return isShort ? Effort::slight : Effort::moderate;
}

/// A request, or the line that refuses it.
using ParsedLine = std::variant<Request, std::string>;

ParsedLine parseOrRefuse(const std::string& line) {
    try {
        return parseRequest(line);
    } catch (const RequestError& error) {
        return encodeReply({Error{error.what()}}, error.family);
    }
}

std::string encodeOrRefuse(const Reply& reply, Family family) {
    try {
        return encodeReply(reply, family);
    } catch (const std::exception& error) {
        return encodeReply({Error{std::string("cannot write the reply: ") + error.what()}}, family);
    }
}

} // namespace

/// The private methods run on its thread. Handlers hold a client's id, since the client may go first.
class SocketServer::Loop {
public:
    Loop(SocketClaim claim, Options options)
        : options_(std::move(options)), claim_(std::move(claim)),
          doorway_(io_, claim_.listen(), options_.maxClients,
                   {[this] { return clients_.size(); },
                    [this](UniqueDescriptor socket) { admit(std::move(socket)); },
                    [this](const std::string& text) { warn(text); }}) {}

    void start() {
        thread_ = std::thread([this] { run(); });
    }

    void reply(ClientId id, Reply reply) {
        post(id,
             [this, reply = std::move(reply)](Client& client) mutable { encode(client, std::move(reply)); });
    }

    void subscribe(ClientId id, Topics topics) {
        if (closed_)
            return;
        wantedTopics_ |= topics.to_ulong();
        asio::post(io_, [this, id, topics] {
            attend(id, [topics](Client& client) { client.peer.subscribe(topics); });
            countTopics();
        });
    }

    void publish(Topic topic, const Notice& notice) {
        if (hasSubscribers(topic) && notices_.push(topic, encodeNotice(notice)))
            asio::post(io_, [this] { deliverNotices(); });
    }

    bool hasSubscribers(Topic topic) const {
        return !closed_ && Topics(wantedTopics_.load())[static_cast<std::size_t>(topic)];
    }

    void close() {
        std::call_once(closeOnce_, [this] {
            asio::post(io_, [this] { beginFarewell(); });
            thread_.join();
            closed_ = true;
            clients_.clear();
            for (auto* pool : {&parsePool_, &encodePool_, &heavyPool_}) {
                pool->stop();
                pool->join();
            }
        });
    }

private:
    using Socket = asio::posix::stream_descriptor;

    struct Client {
        Client(ClientId id, asio::io_context& io, int descriptor)
            : id(id), socket(io, descriptor), peer(descriptor) {}

        ClientId id;
        Socket socket;
        Peer peer;
        /// By Socket::wait_type.
        std::array<bool, 3> waiting{};
        bool hasTurnQueued = false;
        std::size_t countedBytes = 0;
    };

    void run() {
        const auto keepRunning = asio::make_work_guard(io_);
        while (!io_.stopped()) {
            try {
                io_.run();
            } catch (const std::exception& error) {
                warn(std::string("the socket server met an error: ") + error.what());
            }
        }
    }

    /// Applies `action` to the client if it is still there, and then gives it a turn.
    template <typename Action>
    void attend(ClientId id, Action&& action) {
        const auto found = clients_.find(id);
        if (found == clients_.end())
            return;
        try {
            action(found->second);
            if (!takeTurn(found->second))
                remove(id);
        } catch (const std::exception& error) {
            remove(id);
            warn(std::string("a client was cut off: ") + error.what());
        }
        if (bufferedBytes_ > options_.maxBufferedBytes)
            cutOffStalest();
    }

    /// Any thread.
    template <typename Action>
    void post(ClientId id, Action action) {
        if (!closed_)
            asio::post(io_, [this, id, action = std::move(action)]() mutable { attend(id, action); });
    }

    void admit(UniqueDescriptor socket) {
        const auto id = ++lastId_;
        clients_.try_emplace(id, id, io_, socket.get());
        socket.release();
        attend(id, [this](Client& client) {
            client.peer.send(std::string(options_.greeting ? greetingLine : ""));
        });
    }

    /// One line or one read, so that all clients get their turns. Returns false when the client is done.
    bool takeTurn(Client& client) {
        auto& peer = client.peer;
        peer.flush();
        bool saidEverything = closing_ && peer.stage == Peer::Stage::idle;
        if (!closing_ && peer.mayGoOn() && !client.hasTurnQueued) {
            if (auto line = peer.nextLine())
                parse(client, std::move(*line));
            else if (peer.inputHasEnded())
                saidEverything = true;
            else if (client.waiting[Socket::wait_read] || !peer.receive())
                await(client, Socket::wait_read);
            else
                queueTurn(client);
        }
        bufferedBytes_ += peer.heldBytes() - std::exchange(client.countedBytes, peer.heldBytes());

        if (peer.hasOutput())
            await(client, Socket::wait_write);
        else if (saidEverything && (closing_ || peer.topics().none()))
            return false;
        else if (saidEverything)
            await(client, Socket::wait_error);
        return true;
    }

    void queueTurn(Client& client) {
        client.hasTurnQueued = true;
        post(client.id, [](Client& later) { later.hasTurnQueued = false; });
    }

    void await(Client& client, Socket::wait_type kind) {
        if (std::exchange(client.waiting.at(kind), true))
            return;
        client.socket.async_wait(kind, [this, kind, id = client.id](const asio::error_code&) {
            attend(id, [kind](Client& later) {
                later.waiting.at(kind) = false;
                if (kind == Socket::wait_error)
                    later.peer.hangUp();
            });
        });
    }

    void parse(Client& client, LineSplitter::Line line) {
        client.peer.stage = Peer::Stage::parsing;
        client.peer.family = Family::type;
        if (line.tooLong)
            return hand(client, encodeReply({Error{lineTooLong()}}, Family::type));
        const auto effort = effortOf(line.text);
        if (effort == Effort::slight)
            return hand(client, parseOrRefuse(line.text));

        client.peer.unparsed = std::make_shared<const std::string>(std::move(line.text));
        auto& pool = effort == Effort::heavy ? heavyPool_ : parsePool_;
        asio::post(pool, [this, id = client.id, unparsed = std::weak_ptr(client.peer.unparsed)] {
            if (const auto text = unparsed.lock())
                post(id, [this, parsed = parseOrRefuse(*text)](Client& later) mutable {
                    hand(later, std::move(parsed));
                });
        });
    }

    void hand(Client& client, ParsedLine parsed) {
        auto& peer = client.peer;
        if (peer.stage != Peer::Stage::parsing)
            return;
        if (auto* refusal = std::get_if<std::string>(&parsed)) {
            peer.answer(std::move(*refusal));
            return queueTurn(client);
        }
        auto& request = std::get<Request>(parsed);
        peer.unparsed.reset();
        peer.stage = Peer::Stage::open;
        peer.family = request.family;
        options_.onRequest(client.id, std::move(request));
    }

    void encode(Client& client, Reply reply) {
        auto& peer = client.peer;
        if (peer.stage != Peer::Stage::open)
            return;
        const auto effort = effortOf(reply);
        if (effort == Effort::slight)
            return peer.answer(encodeReply(reply, peer.family));
        peer.stage = Peer::Stage::encoding;
        auto& pool = effort == Effort::heavy ? heavyPool_ : encodePool_;
        asio::post(pool, [this, id = client.id, family = peer.family, reply = std::move(reply)] {
            post(id, [line = encodeOrRefuse(reply, family)](Client& later) mutable {
                later.peer.answer(std::move(line));
            });
        });
    }

    template <typename Test>
    std::vector<ClientId> clientsWhere(Test test) const {
        std::vector<ClientId> ids;
        for (const auto& [id, client] : clients_)
            if (test(client.peer))
                ids.push_back(id);
        return ids;
    }

    void deliverNotices() {
        const auto notices = notices_.take();
        for (const auto id : clientsWhere([](const Peer& peer) { return peer.topics().any(); }))
            attend(id, [&notices](Client& client) { client.peer.notify(notices); });
    }

    void countTopics() {
        Topics wanted;
        for (const auto& [id, client] : clients_)
            wanted |= client.peer.topics();
        wantedTopics_ = wanted.to_ulong();
    }

    void remove(ClientId id) {
        bufferedBytes_ -= clients_.at(id).countedBytes;
        clients_.erase(id);
        if (wantedTopics_ != 0)
            countTopics();
        if (closing_ && clients_.empty())
            io_.stop();
    }

    /// Of those that hold a large share, the one that has neither sent nor read for the longest.
    void cutOffStalest() {
        const Client* stalest = nullptr;
        for (const auto& [id, client] : clients_)
            if (client.countedBytes >= bufferedBytes_ / clients_.size() / 2 &&
                (stalest == nullptr || client.peer.lastTraffic() < stalest->peer.lastTraffic()))
                stalest = &client;
        if (stalest == nullptr)
            return;
        remove(stalest->id);
        warn("a client was cut off: the clients' unread replies and unfinished lines took too much memory");
    }

    void warn(const std::string& text) {
        const auto now = std::chrono::steady_clock::now();
        if (options_.onWarning && now >= nextWarning_) {
            nextWarning_ = now + warningPause;
            options_.onWarning(text);
        }
    }

    void beginFarewell() {
        closing_ = true;
        claim_.release();
        doorway_.close();
        farewell_.expires_after(clients_.empty() ? std::chrono::milliseconds(0) : farewellPeriod);
        farewell_.async_wait([this](const asio::error_code&) { io_.stop(); });
        for (const auto id : clientsWhere([](const Peer&) { return true; }))
            attend(id, [](Client& client) {
                auto& peer = client.peer;
                if (peer.stage == Peer::Stage::parsing || peer.stage == Peer::Stage::open)
                    peer.answer(encodeReply({Error{"the engine is shutting down"}}, peer.family));
            });
    }

    Options options_;
    SocketClaim claim_;
    asio::io_context io_;
    asio::steady_timer farewell_{io_};
    asio::thread_pool parsePool_{3};
    /// Apart, so that a Status never waits behind the patterns of other clients.
    asio::thread_pool encodePool_{1};
    /// One thread, since parsing a line can take many times its size in memory.
    asio::thread_pool heavyPool_{1};
    NoticeQueue notices_;
    std::atomic<unsigned long> wantedTopics_{0};
    std::atomic<bool> closed_{false};
    std::once_flag closeOnce_;

    std::unordered_map<ClientId, Client> clients_;
    ClientId lastId_ = 0;
    std::size_t bufferedBytes_ = 0;
    bool closing_ = false;
    std::chrono::steady_clock::time_point nextWarning_;
    Doorway doorway_;
    std::thread thread_;
};

SocketServer::SocketServer(SocketClaim claim, Options options)
    : loop_(std::make_unique<Loop>(std::move(claim), std::move(options))) {
    loop_->start();
}

SocketServer::~SocketServer() {
    close();
}

void SocketServer::reply(ClientId client, Reply reply) {
    loop_->reply(client, std::move(reply));
}

void SocketServer::subscribe(ClientId client, Topics topics) {
    loop_->subscribe(client, topics);
}

void SocketServer::publish(Topic topic, const Notice& notice) {
    loop_->publish(topic, notice);
}

bool SocketServer::hasSubscribers(Topic topic) const {
    return loop_->hasSubscribers(topic);
}

void SocketServer::close() {
    loop_->close();
}

} // namespace rabatz::ipc
