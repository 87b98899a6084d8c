#include "ipc/osc/osc_input.hpp"
#include "ipc/osc/osc_output.hpp"
#include "ipc/osc/osc_packet.hpp"
#include "ipc/osc/udp_socket.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/private_jack.hpp"

#include <atomic>
#include <mutex>
#include <netinet/in.h>

using namespace rabatz::ipc;
using namespace rabatz::test;
using namespace std::chrono_literals;
using namespace std::string_literals;

namespace {

std::string oscWord(std::uint32_t value) {
    return {char(value >> 24), char(value >> 16), char(value >> 8), char(value)};
}

std::string oscBundleOf(std::uint32_t seconds, const std::vector<std::string>& elements) {
    std::string bytes = "#bundle\0"s + oscWord(seconds) + oscWord(1);
    for (const std::string& element : elements)
        bytes += oscWord(element.size()) + element;
    return bytes;
}

std::string oscGain(char type, const std::string& data) {
    return "/audio/gain\0,"s + type + "\0\0"s + data;
}

OscPacket readOscText(const std::string& bytes) {
    return readOscPacket(std::vector<std::uint8_t>(bytes.begin(), bytes.end()));
}

} // namespace

TEST_CASE("a value leaves as the bundle that OSC 1.0 describes", "[osc]") {
    const auto bytes = writeOscBundle({"/a", {1, 0.5, "text"s}}, OscTimeTag{7} << 32 | 1);
    CHECK(std::string(bytes.begin(), bytes.end()) ==
          oscBundleOf(7, {"/a\0\0,ifs\0\0\0\0"s + oscWord(1) + oscWord(0x3F000000) + "text\0\0\0\0"s}));
    const std::chrono::system_clock::time_point epoch;
    CHECK(oscTimeTag(epoch + 500ms) == 0x83AA7E80'80000000);
    const auto wrap = epoch + 2'085'978'496s;
    CHECK(oscTimeBetween(oscTimeTag(wrap - 1s), oscTimeTag(wrap + 1s)) == 2s);
}

TEST_CASE("any numeric type is read, in bundles of any depth", "[osc]") {
    const std::string set = "/audio/set\0\0,sf\0a/b\0"s + oscWord(0x3E800000);
    const std::string inner = oscBundleOf(0, {oscGain('h', oscWord(0) + oscWord(3)), oscGain('T', "")});
    const auto packet = readOscText(
        oscBundleOf(0, {set, oscBundleOf(9, {oscGain('d', oscWord(0x3FE00000) + oscWord(0)), inner}),
                        oscGain('i', oscWord(-2))}));
    CHECK(packet.complaints.empty());
    std::vector<double> values;
    for (const OscRequest& request : packet.requests)
        values.push_back(request.value);
    REQUIRE(values == std::vector<double>{0.25, 0.5, 3, 1, -2});
    CHECK(packet.requests[0].label == "a/b");
    CHECK(packet.requests[2].time == (OscTimeTag{9} << 32 | 1));
    CHECK(!packet.requests[4].time);

    std::string deep = set;
    for (int i = 0; i < 3000; ++i)
        deep = oscBundleOf(0, {deep});
    CHECK(readOscText(deep).requests.size() == 1);
}

TEST_CASE("a bad OSC packet gives a complaint and no request", "[osc]") {
    const std::string good = oscGain('i', oscWord(1));
    std::vector<std::string> bad{"/other\n\0,\0\0\0"s, oscGain('s', "abc\0"s),
                                 oscGain('f', oscWord(0x7FC00000)), oscBundleOf(0, {good}) + oscWord(-4),
                                 oscBundleOf(0, {good, "junk"})};
    const std::string whole = oscBundleOf(0, {good});
    for (std::size_t size = 0; size < good.size(); ++size) {
        bad.push_back(good.substr(0, size));
        bad.push_back(whole.substr(0, whole.size() - size - 1));
    }
    for (const std::string& bytes : bad) {
        CAPTURE(bytes.size());
        const auto packet = readOscText(bytes);
        CHECK(packet.requests.empty());
        REQUIRE(packet.complaints.size() == 1);
        CHECK_THAT(packet.complaints[0], !mentions("\n"));
    }
}

TEST_CASE("OSC crosses loopback with its time, past malformed packets", "[osc]") {
    const auto due = std::chrono::steady_clock::now() + 1h;
    std::atomic<int> complaints = 0;
    std::atomic<double> secondsOff = -1;
    std::atomic<double> gain = 0;
    const OscInput input("0", {[&](const std::string& label, double value, OscInput::Time when) {
                                   if (label == "cutoff" && value == 800)
                                       secondsOff =
                                           std::abs(std::chrono::duration<double>(when - due).count());
                               },
                               [&](double value, OscInput::Time when) { gain = when < due ? value : -1; },
                               [&](const std::string&) { ++complaints; }});
    const std::string port = std::to_string(input.port());
    const UdpSocket raw(port, UdpSocket::Role::sending);
    for (int i = 0; i < 50; ++i)
        raw.send("junk", i % 5);
    OscOutput output("localhost:" + port);
    output.send({"/audio/set", {"cutoff"s, 800}}, due);
    output.send({"/audio/gain", {0.5}}, due - 2h);
    REQUIRE(becomes([&] { return gain == 0.5; }));
    CHECK((secondsOff >= 0 && secondsOff < 1));
    CHECK((complaints > 0 && complaints < 50));

    CHECK(output.problems().empty());
    output.send({"/big", {std::string(70000, 'x')}}, due);
    CHECK(output.problems().size() == 1);
    CHECK_THAT(errorOf([&] { OscInput(port, {}); }), mentions(port) && mentions("in use"));
}

TEST_CASE("a bare port means loopback, and a bad address is refused", "[osc]") {
    const UdpSocket socket("0", UdpSocket::Role::listening);
    sockaddr_in local{};
    socklen_t size = sizeof local;
    getsockname(socket.descriptor(), reinterpret_cast<sockaddr*>(&local), &size);
    CHECK(ntohl(local.sin_addr.s_addr) == INADDR_LOOPBACK);
    for (const char* address : {"", "localhost", "127.0.0.1:", "127.0.0.1:65536", "127.0.0.1:0", "-1"})
        CHECK_THAT(errorOf([&] { const OscOutput output(address); }), mentions("HOST:PORT"));
}
