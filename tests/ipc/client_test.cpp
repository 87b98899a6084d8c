#include "ipc/client.hpp"
#include "tests/ipc/socket_rig.hpp"

#include <fcntl.h>

#include <array>
#include <future>

namespace rabatz::ipc::rig {
namespace {

/// The client on a thread of its own, with pipes for its streams. Errors share the output's pipe.
class Sender {
public:
    Sender(const std::filesystem::path& path, const std::vector<std::string>& arguments) {
        std::array<int, 2> in{};
        std::array<int, 2> out{};
        REQUIRE((::pipe2(in.data(), O_CLOEXEC) == 0 && ::pipe2(out.data(), O_CLOEXEC) == 0));
        inputEnd_ = UniqueDescriptor(in[0]);
        input_ = UniqueDescriptor(in[1]);
        output_.emplace(UniqueDescriptor(out[0]));
        exitCode_ = std::async(std::launch::async, [=] {
            const UniqueDescriptor printed(out[1]);
            return sendMessages(path, arguments, {in[0], out[1], out[1]});
        });
    }

    void type(std::string_view bytes) const {
        REQUIRE(::write(input_.get(), bytes.data(), bytes.size()) > 0);
    }
    void endInput() { input_ = {}; }
    std::string read() { return output_->read(); }
    int exitCode() { return exitCode_.get(); }

private:
    UniqueDescriptor inputEnd_;
    std::optional<LineSource> output_;
    std::future<int> exitCode_;
    UniqueDescriptor input_;
};

} // namespace

TEST_CASE("send prints a reply for each argument, and no greeting") {
    SocketServer::Options options;
    options.greeting = GENERATE(false, true);
    const Service service(options);
    Sender sender(service.path, {hushLine("a"), "{\"cmd\":\n\"Hush\", \"slot\":\"b\"}"});
    CHECK(sender.read() == okLine("a"));
    CHECK(sender.read() == okLine("b"));
    CHECK(sender.read() == "<end>");
    CHECK(sender.exitCode() == 0);
}

TEST_CASE("send answers its input as it comes, goes on after an error, and then exits 1") {
    const Service service;
    Sender sender(service.path, {});
    sender.type("\uFEFF# a set\r\n{\"cmd\":\"Hush\",\r\n# why\r\n\"slot\":\"a\"}\r\n");
    CHECK(sender.read() == okLine("a"));
    sender.type("{\"cmd\":\"Hush\"\n{\"cmd\":\"Hush\",\"slot\":\"b\"}");
    sender.endInput();
    CHECK_THAT(sender.read(), test::mentions("ends too early"));
    CHECK(sender.read() == okLine("b"));
    CHECK(sender.exitCode() == 1);
}

TEST_CASE("send reads UTF-16") {
    const Service service;
    Sender sender(service.path, {});
    std::string wide = "\xFF\xFE";
    for (const char character : hushLine("a"))
        wide += {character, '\0'};
    sender.type(wide);
    sender.endInput();
    CHECK(sender.read() == okLine("a"));
    CHECK(sender.exitCode() == 0);
}

TEST_CASE("send prints notices after a Subscribe, until the engine stops") {
    const Service service;
    Sender sender(service.path, {R"({"cmd":"Subscribe","topics":["log"]})"});
    CHECK(sender.read() == okLine(""));
    service.server->publish(Topic::log, LogNotice{"info", "a"});
    CHECK_THAT(sender.read(), test::mentions(R"("text":"a")"));
    service.server->close();
    CHECK(sender.exitCode() == 0);
}

TEST_CASE("send says so when there is no engine, or it goes away") {
    const test::ScratchFolder folder;
    Sender early(folder / "s", {hushLine("a")});
    CHECK_THAT(early.read(), test::mentions("no engine is running at " + (folder / "s").string()));
    CHECK(early.exitCode() == 1);

    SocketClaim claim(folder / "s");
    const UniqueDescriptor listener(claim.listen());
    Sender dropped(folder / "s", {hushLine("a")});
    REQUIRE(eventually([&] { return bool(UniqueDescriptor(::accept(listener.get(), nullptr, nullptr))); }));
    CHECK_THAT(dropped.read(), test::mentions("closed the connection without a reply"));
    CHECK(dropped.exitCode() == 1);
}

} // namespace rabatz::ipc::rig
