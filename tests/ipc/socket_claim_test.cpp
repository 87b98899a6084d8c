#include "tests/ipc/socket_rig.hpp"
#include "text/decode.hpp"

#include <sys/stat.h>

#include <future>

namespace rabatz::ipc::rig {
namespace {

std::string claimFault(const std::filesystem::path& path) {
    return test::errorOf([&] { const SocketClaim claim(path); });
}

} // namespace

TEST_CASE("the socket appears on listening, is private, and leaves nothing behind") {
    const test::ScratchFolder folder;
    const auto longestName = std::string(maxSocketPathBytes - (folder / "").string().size(), 's');
    const auto path = folder / (GENERATE(false, true) ? longestName : "s");
    SocketClaim claim(path);
    CHECK(!exists(path));
    const auto mask = ::umask(0);
    const UniqueDescriptor listener(claim.listen());
    ::umask(mask);
    CHECK(status(path).permissions() == std::filesystem::perms(0600));
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
    CHECK_NOTHROW(Caller(path));
    claim.release();
    CHECK(is_empty(folder.path()));
}

TEST_CASE("a path that is taken or unfit is left alone") {
    const Service service;
    const auto& folder = service.folder;
    CHECK_THAT(claimFault(service.path), test::mentions("another engine is already running"));
    CHECK(Caller(service.path).pings());
    CHECK_THAT(claimFault(folder.write("notes", "mine")), test::mentions("this file is not a socket"));
    CHECK(text::readFile(folder / "notes") == "mine");
    CHECK_THAT(claimFault(folder.path()), test::mentions("this folder is not a socket"));
    std::filesystem::create_symlink("gone", folder / "link");
    CHECK_THAT(claimFault(folder / "link"), test::mentions("symbolic link"));
    CHECK_THAT(claimFault(folder / "no/s"), test::mentions("its folder does not exist"));
    CHECK_THAT(claimFault(folder / std::string(200, 's')), test::mentions("too long"));
    CHECK_THAT(claimFault(""), test::mentions("empty"));
}

TEST_CASE("of engines that start at once on a dead one's socket, one gets it") {
    const test::ScratchFolder folder;
    const auto path = folder / "s";
    for (int round = 0; round < 30; ++round) {
        REQUIRE(bindUnixSocket(openUnixSocket(true), path) == 0);
        using Winner = std::pair<SocketClaim, UniqueDescriptor>;
        const auto contend = [&path]() -> std::optional<Winner> {
            try {
                SocketClaim claim(path);
                UniqueDescriptor listener(claim.listen());
                return Winner(std::move(claim), std::move(listener));
            } catch (const std::runtime_error&) {
                return std::nullopt;
            }
        };
        std::vector<std::shared_future<std::optional<Winner>>> engines(4);
        for (auto& engine : engines)
            engine = std::async(std::launch::async, contend);
        CHECK(std::count_if(engines.begin(), engines.end(),
                            [](auto& engine) { return engine.get().has_value(); }) == 1);
        CHECK_NOTHROW(Caller(path));
    }
}

TEST_CASE("an engine that is still starting keeps its path") {
    const test::ScratchFolder folder;
    SocketClaim first(folder / "s");
    CHECK_THAT(claimFault(folder / "s"), test::mentions("another engine is starting"));
    first.release();
    CHECK(claimFault(folder / "s").empty());
}

TEST_CASE("an engine whose socket was replaced does not remove its successor's") {
    const Service old;
    std::filesystem::remove(old.path);
    SocketClaim successor(old.path);
    const UniqueDescriptor listener(successor.listen());
    old.server->close();
    CHECK(exists(old.path));
}

} // namespace rabatz::ipc::rig
