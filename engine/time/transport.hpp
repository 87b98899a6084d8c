#pragma once

#include "audio/node_type.hpp"
#include "pattern/rational.hpp"

namespace rabatz::engine {

using audio::Frame;
using pattern::Rational;

/// A position in cycles, in a unit so fine that half a frame is a whole number of them at any tempo.
/// So frames and cycles convert exactly, and any number of tempo changes leaves no rounding behind.
/// The unit depends on the meter.
using Ticks = pattern::Wide;

/// The map between frames and cycles since the last change of tempo, meter or position.
class Transport {
public:
    explicit Transport(int sampleRate);

    int sampleRate() const { return sampleRate_; }
    double bpm() const { return bpm_; }
    double bend() const { return bend_; }
    double beatsPerCycle() const { return beatsPerCycle_; }
    bool running() const { return running_; }

    Ticks positionAt(Frame frame) const {
        return running_ ? anchor_ + (frame - anchorFrame_) * perFrame_ : anchor_;
    }
    /// The earliest position to which `frame` is the nearest frame.
    Ticks openingOf(Frame frame) const { return positionAt(frame) - perFrame_ / 2; }
    /// Positions more than centuries away give a frame that never comes.
    Frame nearestFrame(Ticks position) const;

    /// Rounds down.
    Ticks ticksOf(Rational cycles) const;
    Ticks ticksOfBeats(double beats) const;
    /// The multiple of 1/`grid` cycle at or before a position.
    Rational floorToGrid(Ticks position, std::int64_t grid) const;
    double cyclesOf(Ticks position) const {
        return static_cast<double>(position) / static_cast<double>(perCycle_);
    }
    /// Between two pulses of a MIDI clock.
    Ticks ticksPerPulse() const { return perBeat() / 24; }
    Ticks ticksPerFrame() const { return perFrame_; }

    // Each of these keeps the position on `frame`.
    /// `bend` is played on top of the tempo, to close a gap to an external clock.
    void setBpm(Frame frame, double bpm, double bend = 0);
    /// Returns the factor by which the unit's count of any position has grown.
    Rational setBeatsPerCycle(Frame frame, double beats);
    void setRunning(Frame frame, bool running);

    void locate(Frame frame, Ticks position);

private:
    Ticks perBeat() const;
    void updateRates();

    int sampleRate_;
    double bpm_ = 120;
    double bend_ = 0;
    double beatsPerCycle_ = 4;
    Rational exactBeats_ = 4;
    bool running_ = true;
    Frame anchorFrame_ = 0;
    Ticks anchor_ = 0;
    Ticks perCycle_ = 0;
    Ticks perFrame_ = 0;
};

/// `ticks` times `factor`, rounded down. It saturates far beyond any time that will be played.
Ticks scaleTicks(Ticks ticks, Rational factor);

} // namespace rabatz::engine
