#include "tests/ipc/socket_rig.hpp"

#include <fcntl.h>
#include <sys/resource.h>

#include <future>
#include <set>

namespace rabatz::ipc::rig {
namespace {

std::set<int> descriptorsInUse() {
    std::set<int> descriptors;
    for (int descriptor = 0; descriptor < 1024; ++descriptor)
        if (::fcntl(descriptor, F_GETFD) >= 0)
            descriptors.insert(descriptor);
    return descriptors;
}

constexpr auto subscribeToLog = R"({"cmd":"Subscribe","topics":["log"]})";

} // namespace

TEST_CASE("lines are answered as clients really send them") {
    const Service service;
    Caller caller(service.path);
    caller.write("\uFEFF{\"cmd\":\"Ping\"}\r\n\n  \r\n{\"type\":");
    CHECK(caller.read() == R"({"status":"Pong"})");
    caller.write("\"ping\"}\noops\n{\"cmd\":\"Oops\"}\n{\"cmd\":\"Ping\",\"x\":1}");
    caller.stopWriting();
    CHECK(caller.read() == R"({"type":"pong","status":"Pong"})");
    CHECK(caller.read().starts_with(R"({"type":"error","message":"invalid JSON)"));
    CHECK(caller.read().starts_with(R"({"status":"Error","msg":"cmd: unknown command)"));
    CHECK(caller.read() == R"({"status":"Pong","warnings":["x: unknown field, ignored"]})");
    CHECK(caller.read() == "<end>");
}

TEST_CASE("the greeting comes first when it is asked for") {
    SocketServer::Options options;
    options.greeting = true;
    const Service service(options);
    Caller caller(service.path);
    CHECK(caller.read() == R"({"protocol":1,"engine":"rabatz-engine"})");
    CHECK(caller.pings());
}

TEST_CASE("replies keep their order whichever thread does the work") {
    const Service service;
    const auto converse = [&service] {
        Caller caller(service.path);
        std::string script;
        for (int i = 0; i < 600; ++i)
            script += std::string(i % 200 == 7 ? 300'000
                                  : i % 3 == 0 ? 5000
                                               : 0,
                                  ' ') +
                      (i % 5 == 0 ? "oops\n" : hushLine(std::to_string(i)));
        caller.write(script);
        int inOrder = 0;
        for (int i = 0; i < 600; ++i) {
            const auto line = caller.read();
            inOrder +=
                i % 5 == 0 ? line.starts_with(R"({"type":"error")") : line == okLine(std::to_string(i));
        }
        return inOrder;
    };
    std::vector<std::future<int>> clients(4);
    for (auto& client : clients)
        client = std::async(std::launch::async, converse);
    for (auto& client : clients)
        CHECK(client.get() == 600);
}

TEST_CASE("an open request holds back its own client and no other") {
    Service service;
    Caller slow(service.path);
    const Caller idle(service.path);
    idle.write("{\"cmd\":");
    slow.write("{\"cmd\":\"Status\"}\n" + hushLine("next"));
    const auto id = service.takeWaiting();
    CHECK(Caller(service.path).pings());
    CHECK(service.requests == 2);
    service.server->reply(id, {Ok{"late"}});
    CHECK(slow.read() == okLine("late"));
    CHECK(slow.read() == okLine("next"));
}

TEST_CASE("the connection goes on after a line that is too long") {
    const Service service;
    Caller caller(service.path);
    CHECK_THAT(caller.ask(std::string(maxLineBytes + (1 << 20), 'x')), test::mentions("limit of 8 MiB"));
    CHECK(caller.pings());
}

TEST_CASE("a client that never reads is held back, and loses nothing") {
    const Service service;
    Caller deaf(service.path);
    for (int i = 0; i < 12; ++i)
        deaf.write("{\"type\":\"get_meta\"}\n");
    REQUIRE(eventually([&] { return service.requests >= 4; }));
    Caller other(service.path);
    for (int i = 0; i < 200; ++i)
        REQUIRE(other.pings());
    CHECK(service.requests <= 200 + 6);
    for (int i = 0; i < 12; ++i)
        CHECK(deaf.read().size() > 1 << 20);
}

TEST_CASE("the commands of a client that has left are carried out, and nothing of it stays") {
    Service service;
    Caller witness(service.path);
    REQUIRE(witness.pings());
    const auto before = descriptorsInUse().size();
    Caller(service.path).write("{\"cmd\":\"Status\"}\n" + hushLine("a") + hushLine("b") + "{\"cmd\":");
    const auto id = service.takeWaiting();
    service.server->reply(id, {Ok{}});
    CHECK(eventually([&] { return service.requests == 4 && descriptorsInUse().size() == before; }));
    service.server->reply(id, {Ok{}});
    CHECK(witness.pings());
}

TEST_CASE("when clients hold too much memory together, the stalest is cut off") {
    SocketServer::Options options;
    options.maxBufferedBytes = 5 << 20;
    const Service service(options);
    Caller modest(service.path);
    Caller stale(service.path);
    Caller busy(service.path);
    stale.write(std::string(3 << 20, ' '));
    busy.write(std::string(4 << 20, ' '));
    CHECK(stale.read() == "<end>");
    CHECK(busy.pings());
    CHECK(modest.pings());
    CHECK(service.warnings == 1);
}

TEST_CASE("no descriptor of the server reaches a child process") {
    const auto before = descriptorsInUse();
    const Service service;
    Caller caller(service.path);
    REQUIRE(caller.pings());
    const auto after = descriptorsInUse();
    CHECK(after.size() >= before.size() + 3);
    for (const int descriptor : after)
        CHECK((before.contains(descriptor) || (::fcntl(descriptor, F_GETFD) & FD_CLOEXEC) != 0));
}

// One case, in this order: UBSan needs spare descriptors the first time that it checks a type.
TEST_CASE("the server outlives a shortage of room for clients, and of file descriptors") {
    SocketServer::Options options;
    options.maxClients = 1;
    const Service small(options);
    std::optional<Caller> first(small.path);
    REQUIRE(first->pings());
    CHECK_THAT(Caller(small.path).read(), test::mentions("too many clients: the limit is 1"));
    first.reset();
    CHECK(Caller(small.path).pings());
    small.server->close();
    CHECK_THAT(describeErrno(EMFILE), test::mentions("open files"));

    const Service service;
    Caller early(service.path);
    REQUIRE(early.pings());
    auto socket = openUnixSocket(true);
    rlimit usual{};
    ::getrlimit(RLIMIT_NOFILE, &usual);
    const rlimit few{64, usual.rlim_max};
    ::setrlimit(RLIMIT_NOFILE, &few);
    std::vector<UniqueDescriptor> hoard;
    while (hoard.emplace_back(::dup(socket.get()))) {
    }

    Caller late(service.path, std::move(socket));
    const bool warned = eventually([&] { return service.warnings > 0; });
    const bool served = early.pings();
    hoard.clear();
    ::setrlimit(RLIMIT_NOFILE, &usual);
    CHECK(warned);
    CHECK(served);
    CHECK(late.pings());
}

TEST_CASE("closing lets replies out, refuses open requests, and waits for no deaf client") {
    Service service;
    Caller deaf(service.path);
    deaf.write("{\"type\":\"get_meta\"}\n");
    Caller unanswered(service.path);
    unanswered.write("{\"cmd\":\"Status\"}\n");
    service.takeWaiting();
    Caller last(service.path);
    last.write("{\"cmd\":\"Status\"}\n");
    const auto id = service.takeWaiting();
    service.server->reply(id, {Ok{"bye"}});
    service.server->close();

    CHECK(!exists(service.path));
    CHECK(last.read() == okLine("bye"));
    CHECK(last.read() == "<end>");
    CHECK(unanswered.read() == R"({"status":"Error","msg":"the engine is shutting down"})");
    service.server->reply(id, {Ok{}});
    service.server->publish(Topic::log, LogNotice{});
}

TEST_CASE("notices go to their topic's subscribers, after the Ok, until they leave") {
    Service service;
    auto& server = *service.server;
    CHECK(!server.hasSubscribers(Topic::log));
    Caller plain(service.path);
    {
        Caller subscriber(service.path);
        subscriber.write("{\"cmd\":\"Status\"}\n");
        subscriber.stopWriting();
        const auto id = service.takeWaiting();
        server.subscribe(id, Topics().set(static_cast<std::size_t>(Topic::log)));
        server.publish(Topic::log, LogNotice{"info", "early"});
        REQUIRE(plain.pings());
        server.reply(id, {Ok{}});
        CHECK(subscriber.read() == okLine(""));
        CHECK(!server.hasSubscribers(Topic::meters));
        server.publish(Topic::meters, MetersNotice{});
        server.publish(Topic::log, LogNotice{"info", "a"});
        CHECK(subscriber.read() == R"({"notice":"log","level":"info","text":"a"})");
        CHECK(plain.pings());
    }
    CHECK(eventually([&] { return !server.hasSubscribers(Topic::log); }));
}

TEST_CASE("a subscriber that falls behind is told exactly how many notices it lost") {
    const Service service;
    Caller subscriber(service.path);
    REQUIRE(subscriber.ask(subscribeToLog) == okLine(""));
    constexpr int published = 8000;
    for (int i = 0; i < published; ++i)
        service.server->publish(Topic::log, LogNotice{"info", std::string(1000, 'x')});
    CHECK(Caller(service.path).pings());

    int received = 0;
    int lost = 0;
    while (received + lost < published) {
        const auto line = subscriber.read();
        if (line.starts_with(R"({"notice":"dropped","count":)"))
            lost += std::stoi(line.substr(line.rfind(':') + 1));
        else
            ++received;
    }
    CHECK(received + lost == published);
    CHECK(lost > published / 2);
    CHECK(received > 500);
    CHECK(subscriber.pings());
}

} // namespace rabatz::ipc::rig
