#include "ipc/midi/midi_input.hpp"
#include "ipc/midi/midi_outbox.hpp"
#include "ipc/midi/midi_output.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/private_jack.hpp"

#include <algorithm>
#include <mutex>
#include <optional>

using namespace rabatz::ipc;
using namespace rabatz::test;
using namespace std::chrono_literals;

namespace {

using MidiBytes = std::vector<std::uint8_t>;

constexpr const char* midiTestServer = "rabatz-test-midi";

class MidiListener {
public:
    explicit MidiListener(const std::string& port)
        : input({MidiBackend::jack, port, nullptr}, [this](auto bytes, auto /*time*/) {
              const std::lock_guard lock(mutex_);
              heard_.emplace_back(bytes.begin(), bytes.end());
          }) {}

    auto count(const MidiBytes& message) {
        const std::lock_guard lock(mutex_);
        return std::count(heard_.begin(), heard_.end(), message);
    }

    /// Repeats a message until it comes through, since a connection takes a period or two.
    bool hears(MidiOutput& output, const MidiBytes& message) {
        return becomes([&] {
            output.send(message);
            return count(message) > 0;
        });
    }

private:
    std::mutex mutex_;
    std::vector<MidiBytes> heard_;

public:
    MidiInput input;
};

} // namespace

TEST_CASE("overdue messages are dropped, but nothing is left sounding", "[midi]") {
    MidiOutbox outbox;
    const MidiOutbox::Time now;
    for (const MidiMessage& started : {MidiMessage{{0x91, 60, 100}, 3}, {{0xB0, 64, 127}, 3}, {{0xFA}, 1}}) {
        outbox.push(started, now);
        CHECK(outbox.pop(now)->data == started.data);
    }
    for (const MidiMessage& late : {MidiMessage{{0x91, 60, 0}, 3},
                                    {{0x91, 61, 100}, 3},
                                    {{0x81, 61, 0}, 3},
                                    {{0xF8}, 1},
                                    {{0xB0, 64, 0}, 3},
                                    {{0x81, 60, 0}, 3},
                                    {{0xFC}, 1}})
        outbox.push(late, now);
    MidiBytes delivered;
    while (const auto message = outbox.pop(now + 1s))
        delivered.insert(delivered.end(), message->bytes().begin(), message->bytes().end());
    CHECK(delivered == MidiBytes{0x91, 60, 0, 0xB0, 64, 0, 0xFC});
}

TEST_CASE("MIDI that was asked for and is missing is one plain problem", "[midi]") {
    const PrivateJack notRunning(midiTestServer);
    const CapturedStderr noise;
    std::vector<std::string> lines;
    const auto log = [&](const std::string& line) { lines.push_back(line); };
    CHECK(MidiOutput({MidiBackend::none, "", log}).problems().empty());
    {
        MidiOutput output({MidiBackend::jack, "", log});
        output.send(MidiBytes{0xF8});
        CHECK(!output.isOpen());
        CHECK(output.problems() == lines);
    }
    CHECK(lines == std::vector<std::string>{"no MIDI output: no JACK server is running"});
    if (!std::filesystem::exists("/dev/snd/seq")) {
        CHECK(MidiOutput({MidiBackend::automatic, "", log}).problems().empty());
        CHECK(MidiInput({MidiBackend::automatic, "", log}, [](auto, auto) {}).problems().empty());
        CHECK(lines.size() == 2);
    }
    CHECK_THAT(errorOf([] { parseMidiBackend("usb"); }), mentions("none"));
    CHECK(noise.text().empty());
}

TEST_CASE("MIDI ports outlive all that can happen to JACK", "[midi][jack]") {
    PrivateJack jack(midiTestServer);
    jack.start(48000, true);
    const CapturedStderr noise;
    {
        MidiOutput output({MidiBackend::jack, "MIDI_IN", nullptr});
        REQUIRE(output.problems().size() == 1);
        CHECK_THAT(output.problems()[0], mentions("MIDI_IN"));
        std::optional<MidiListener> listener;
        for (int appearance = 0; appearance < 2; ++appearance) {
            listener.emplace("");
            REQUIRE(listener->hears(output, {0xF8}));
        }
        CHECK(becomes([&] { return output.problems().empty(); }));
        const auto ports = listMidiPorts();
        CHECK(std::any_of(ports.begin(), ports.end(), [](const auto& port) {
            return port.isSource && port.name == "rabatz-midi-out:midi_out";
        }));
    }

    std::optional<MidiOutput> output(std::in_place, MidiOptions{MidiBackend::jack, "", nullptr});
    MidiListener listener("rabatz-midi-out");
    REQUIRE(listener.hears(*output, {0x90, 60, 100}));
    const auto flood = [&] {
        for (int i = 0; i < 10000; ++i)
            output->send(MidiBytes{0xB0, 1, 2});
    };

    jack.send(SIGSTOP);
    flood();
    jack.send(SIGCONT);
    REQUIRE(listener.hears(*output, {0xC0, 1}));

    for (const int signal : {SIGKILL, SIGTERM}) {
        jack.stop(signal);
        flood();
        REQUIRE(becomes([&] { return !output->problems().empty() && !listener.input.problems().empty(); }));
        jack.start(48000, true);
        REQUIRE(listener.hears(*output, {0xC1, static_cast<std::uint8_t>(signal)}));
    }

    output->send(MidiBytes{0x80, 60, 0});
    output.reset();
    CHECK(becomes([&] { return listener.count({0x80, 60, 0}) > 0; }));
    CHECK(listener.count({0x80, 60, 0}) == 1);
    CHECK_THAT(noise.text(), rabatz::test::isBlank());
}
