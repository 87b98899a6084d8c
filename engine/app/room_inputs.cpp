#include "engine/app/room_inputs.hpp"

namespace rabatz::engine {
namespace {

/// Bundles for later that are held at once.
constexpr std::size_t mostTimedOsc = 65536;

double secondsOf(std::chrono::steady_clock::time_point time) {
    return std::chrono::duration<double>(time.time_since_epoch()).count();
}

} // namespace

RoomInputs::RoomInputs(const ServeOptions& options, Session& session, const audio::Device& device,
                       Inbox& inbox, Log& log)
    : session_(session), device_(device), log_(log), keyboard_(session),
      midi_({ipc::parseMidiBackend(options.midi), options.midiIn,
             [&log](const std::string& line) { log.info(line); }},
            [this, &inbox](std::span<const std::uint8_t> bytes, Time time) {
                inbox.offer([this, time, message = std::vector(bytes.begin(), bytes.end())] {
                    receiveMidi(message, time);
                });
            }) {
    if (!options.oscIn.empty())
        osc_.emplace(options.oscIn, oscHandlers(inbox));
}

ipc::OscInput::Handlers RoomInputs::oscHandlers(Inbox& inbox) {
    const auto queue = [this, &inbox](const ipc::Command& command, Time when) {
        inbox.offer([this, command, when] {
            if (timedOsc_.size() < mostTimedOsc || when <= Time::clock::now())
                timedOsc_.emplace(device_.frameAtTime(when), command);
        });
    };
    return {
        [queue](const std::string& label, double value, Time when) {
            queue(ipc::SetControl{label, value}, when);
        },
        [queue](double value, Time when) { queue(ipc::SetMasterGain{std::clamp(value, 0.0, 1.0)}, when); },
        [this](const std::string& line) { log_.warning(line); }};
}

void RoomInputs::receiveMidi(std::span<const std::uint8_t> message, Time time) {
    if (!clock_.receive(message, secondsOf(time)))
        keyboard_.receive(message);
}

void RoomInputs::update(Frame frame) {
    Conductor& conductor = session_.conductor();
    // A keyboard that is pulled out sends no note-offs.
    if (!midi_.isOpen())
        keyboard_.releaseAll();
    if (followsClock()) {
        const Frame next = conductor.nextFrame();
        if (const auto steer =
                clock_.steer(conductor.timeline().transport(), next, secondsOf(device_.timeOfFrame(next))))
            conductor.edit({*steer});
    }
    while (!timedOsc_.empty() && timedOsc_.begin()->first <= frame) {
        auto due = timedOsc_.extract(timedOsc_.begin());
        if (due.key() > conductor.nextFrame())
            session_.advance(due.key());
        const auto reply = session_.execute({std::move(due.mapped()), {}});
        // A fader that sends to a wrong label does so a hundred times a second.
        if (const auto* error = std::get_if<ipc::Error>(&reply.body))
            for (const auto& line : oscRefusals_.news({error->msg}))
                log_.warning("OSC: " + line);
    }
}

std::vector<std::string> RoomInputs::problems() const {
    auto lines = midi_.problems();
    if (followsClock() && clock_.isQuiet(secondsOf(Time::clock::now())))
        lines.emplace_back("no MIDI clock is arriving; the last tempo is kept");
    return lines;
}

} // namespace rabatz::engine
