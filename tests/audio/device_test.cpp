#include "audio/device/device.hpp"
#include "host/jack_server.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/private_jack.hpp"

#include <algorithm>
#include <atomic>

using namespace rabatz::audio;
using namespace rabatz::test;
using namespace std::chrono_literals;

namespace {

constexpr const char* deviceTestServer = "rabatz-test-audio";

struct LevelClient final : DeviceClient {
    void process(const float* const* in, int inChannels, float* const* out, Frame start,
                 int frames) noexcept override {
        if (inside.exchange(true) || start < next)
            disorder = true;
        next = start + frames;
        std::fill_n(out[0], frames, 0.25F);
        std::fill_n(out[1], frames, -0.5F);
        if (inChannels > 1)
            heard = in[1][0];
        inside = false;
    }

    bool goesOn() const {
        const Frame from = next;
        return becomes([&] { return next > from + 2000; }) && !disorder;
    }

    std::atomic<Frame> next{0};
    std::atomic<float> heard{0};
    std::atomic<bool> inside{false};
    std::atomic<bool> disorder{false};
};

DeviceOptions optionsFor(Backend backend, std::string name = "") {
    DeviceOptions options;
    options.backend = backend;
    options.device = std::move(name);
    return options;
}

bool deviceReports(const Device& device, const std::string& part) {
    return becomes([&] {
        const auto lines = device.problems();
        return std::any_of(lines.begin(), lines.end(),
                           [&](const auto& line) { return line.find(part) != std::string::npos; });
    });
}

bool deviceRecovers(const Device& device) {
    return becomes([&] { return device.problems().empty() && device.readings().backend == "jack"; });
}

/// Sends the right output to the second input, and waits to hear it there.
bool loopsBack(LevelClient& client) {
    client.heard = 0;
    return PrivateJack::run({"jack_connect", "rabatz:outport 1", "rabatz-input:inport 1"}) &&
           becomes([&] { return client.heard == -0.5F; });
}

} // namespace

TEST_CASE("the null back end keeps real time until it is stopped", "[device]") {
    LevelClient client;
    Device device(optionsFor(Backend::null));
    const auto began = Device::Clock::now();
    device.start(client);
    REQUIRE(client.goesOn());
    CHECK(device.openInput() == 0);
    device.stop();
    const Frame last = client.next;
    CHECK(device.timeOfFrame(last - 256) <= Device::Clock::now());
    CHECK(device.timeOfFrame(0) >= began);
    CHECK(device.readings().backend == "null");
    CHECK(device.readings().callbacks > 0);
    CHECK(device.callbackSeconds(0.5) > 0);
    CHECK(device.problems().empty());
}

TEST_CASE("with no device, auto says so once and a named back end is an error", "[device]") {
    const PrivateJack notRunning(deviceTestServer);
    const CapturedStderr noise;
    std::vector<std::string> lines;
    DeviceOptions options;
    options.log = [&](const std::string& line) { lines.push_back(line); };
    CHECK(Device(options).problems().empty());
    REQUIRE(lines.size() == 1);
    CHECK_THAT(lines[0], mentions("null") && !mentions("\n"));
    CHECK_THAT(errorOf([] { Device(optionsFor(Backend::jack)).stop(); }), mentions("no JACK server"));
    CHECK_THAT(errorOf([] { Device(optionsFor(Backend::alsa)).stop(); }), mentions("alsa"));
    CHECK_THAT(errorOf([] { Device(optionsFor(Backend::automatic, "usb")).stop(); }),
               mentions("cannot open"));
    CHECK_THAT(errorOf([] { parseBackend("oss"); }), mentions("pulse"));
    CHECK(listDevices().empty());
    CHECK(noise.text().empty());
}

TEST_CASE("the device outlives all that can happen to JACK", "[device][jack]") {
    PrivateJack jack(deviceTestServer);
    jack.start(44100);
    const CapturedStderr noise;
    const auto listed = listDevices();
    REQUIRE(listed.size() == 1);
    CHECK(listed[0].name == "system");
    CHECK_THAT(errorOf([] { Device(optionsFor(Backend::jack, "usb")).stop(); }),
               mentions("there are: system"));

    LevelClient client;
    Device device(optionsFor(Backend::automatic, "SYS"));
    CHECK(device.sampleRate() == 44100);
    device.start(client);
    REQUIRE(client.goesOn());
    CHECK(device.readings().backend == "jack");
    CHECK(rabatz::host::JackServer::reach()->peers("rabatz:outport 1") ==
          std::vector<std::string>{"system:playback_2"});
    REQUIRE(device.openInput() == 2);
    REQUIRE(loopsBack(client));

    {
        INFO("a freeze");
        jack.send(SIGSTOP);
        REQUIRE(deviceReports(device, "is lost"));
        CHECK(device.readings().backend == "null");
        CHECK(client.goesOn());
        jack.send(SIGCONT);
        REQUIRE(deviceRecovers(device));
    }
    {
        INFO("a new buffer size, after which the user's connections are still there");
        REQUIRE(PrivateJack::run({"jack_bufsize", "512"}));
        REQUIRE(deviceReports(device, "buffer size"));
        REQUIRE(deviceRecovers(device));
        CHECK(device.blockSize() == 512);
        client.heard = 0;
        CHECK(becomes([&] { return client.heard == -0.5F; }));
    }
    {
        INFO("a crash, and a new server at another rate");
        jack.stop(SIGKILL);
        REQUIRE(deviceReports(device, "JACK server has stopped"));
        CHECK(client.goesOn());
        CHECK_THAT(errorOf([&] { device.openInput(); }), mentions("audio input"));
        jack.start(48000);
        REQUIRE(deviceRecovers(device));
        CHECK(device.sampleRate() == 44100);
        REQUIRE(PrivateJack::run({"jack_connect", "rabatz:outport 1", "rabatz-input:inport 1"}));
        CHECK(becomes([&] { return std::abs(client.heard + 0.5F) < 1e-4F; }));
    }
    {
        INFO("shutting down while frozen, and a crash while the stream is still closing");
        jack.send(SIGSTOP);
        device.stop();
        const Frame last = client.next;
        jack.send(SIGKILL);
        jack.stop(SIGKILL);
        jack.start();
        CHECK(becomes([] { return rabatz::host::JackServer::reach() != nullptr; }));
        CHECK(client.next == last);
    }
    CHECK(!client.disorder);
    CHECK_THAT(noise.text(), rabatz::test::isBlank());
}
