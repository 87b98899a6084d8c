#include "engine/io/clock_sync.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rabatz::engine {
namespace {

constexpr double secondsBetweenSteers = 0.02;
constexpr double secondsToCloseGap = 0.15;
/// The most by which the tempo is bent, as a share of it.
constexpr double mostBend = 0.25;
/// A clock's Start reaches the engine after its beat has sounded. Onsets this late are still played.
constexpr double catchUpSeconds = 0.1;

} // namespace

bool ClockSync::receive(std::span<const std::uint8_t> message, double time) {
    const bool isClock = follower_.receive(message, time);
    heard_ = heard_ || isClock;
    return isClock;
}

std::optional<SteerTransport> ClockSync::steer(const Transport& transport, Frame frame, double time) {
    if (!heard_)
        return std::nullopt;
    if (!follower_.running())
        return transport.running() ? std::optional(SteerTransport{false, {}, {}}) : std::nullopt;

    const double bpm = std::clamp(follower_.bpm().value_or(transport.bpm()), ipc::minBpm, ipc::maxBpm);
    const double beat = follower_.beatAt(time);
    const double gap = beat - transport.cyclesOf(transport.positionAt(frame)) * transport.beatsPerCycle();
    if (std::exchange(relocations_, follower_.relocations()) != follower_.relocations() ||
        !transport.running() || std::abs(gap) > 1) {
        const double sixteenth = std::floor(beat * 4) / 4;
        return SteerTransport{true, bpm, beat,
                              (beat - sixteenth) * 60 / bpm <= catchUpSeconds ? sixteenth : beat};
    }
    if (time - lastSteered_ < secondsBetweenSteers)
        return std::nullopt;
    lastSteered_ = time;
    const double bend =
        follower_.quiet(time) ? 0 : std::clamp(gap * 60 / secondsToCloseGap, -mostBend * bpm, mostBend * bpm);
    if (bpm == transport.bpm() && bend == transport.bend())
        return std::nullopt;
    return SteerTransport{true, bpm, {}, 0, bend};
}

} // namespace rabatz::engine
