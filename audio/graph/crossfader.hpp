#pragma once

#include "audio/graph/wiring.hpp"
#include "audio/mixing/ramp.hpp"

#include <optional>
#include <vector>

namespace rabatz::audio {

/// Keeps the graph that is sounding: the wanted one, and whatever is still fading out of it.
///
/// Only wires into a node that stays are ramped. A node that leaves keeps its inputs and a new one
/// gets them at once, so a replaced chain crossfades once and not at each link. Where the old and new
/// wires would form a loop, the old ones leave in the first half of the fade and the new ones come in
/// the second. Control thread.
class Crossfader {
public:
    Crossfader(InstancePtr master, int sampleRate);

    void want(Wiring wiring);
    /// When update has work to do even if nothing new is wanted.
    std::optional<Frame> nextUpkeep() const { return nextUpkeep_; }

    /// Drops what has faded out by `now`, and decides which wires ramp. Then call start.
    void update(Frame now);
    /// The master comes first.
    const std::vector<InstancePtr>& nodes() const { return nodes_; }
    std::vector<Wire> wires() const;
    /// The ramp of each wire, were the update to start on `frame` with a fade of `length`.
    std::vector<Ramp> ramps(Frame frame, Frame length) const;
    void start(Frame frame, Frame length);

private:
    enum class Move { none, fade, hurryOut, easeIn };

    struct Link {
        Wire wire;
        Ramp ramp;
        float target = 0;
        Move move = Move::none;
        bool isNew = false;
        bool leaving = false;
    };

    void restartInterruptedFades(Frame now);
    void dropSilent(const std::vector<bool>& wanted);
    void untangle();
    Frame fadeLength(Frame frame, Frame length) const;

    Wiring wanted_;
    std::vector<InstancePtr> nodes_;
    std::vector<Link> links_;
    Frame easeFrames_;
    bool edited_ = false;
    bool deferring_ = false;
    Frame deferredLength_ = 0;
    std::optional<Frame> firstFrame_;
    std::optional<Frame> nextUpkeep_;
};

} // namespace rabatz::audio
