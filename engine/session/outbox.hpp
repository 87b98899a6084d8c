#pragma once

#include "engine/time/cue.hpp"

#include <array>
#include <deque>
#include <functional>
#include <mutex>
#include <span>

namespace rabatz::engine {

/// The cues that leave the engine as MIDI or OSC, until their time. The control thread fills it, and
/// one other thread may empty it.
class Outbox {
public:
    using MidiSink = std::function<void(audio::Frame, std::span<const std::uint8_t>)>;
    using OscSink = std::function<void(audio::Frame, const pattern::Osc&)>;

    /// Calls `commit`, and if that succeeds replaces the cues from `frame` on. Nothing is taken out in
    /// between.
    bool replaceFrom(audio::Frame frame, std::vector<Cue> cues, const std::function<bool()>& commit);

    std::optional<audio::Frame> nextMidiFrame() const;
    /// Sends the cues before `end`, which must be final. Onsets before `overdue` are dropped.
    void takeMidi(audio::Frame end, audio::Frame overdue, const MidiSink& send);
    void takeOsc(audio::Frame end, audio::Frame overdue, const OscSink& send);
    /// Ends the sounding notes and stops the clock. For the thread that takes.
    void finish(audio::Frame frame, const MidiSink& send);

private:
    /// A key of a channel. Notes that start on one frame share it, and a later one takes it over.
    struct Key {
        audio::Frame onset = -1;
        int holders = 0;
    };

    std::vector<Cue> takeFrom(std::deque<Cue>& queue, audio::Frame end);
    Key& keyOf(const pattern::Note& note) { return keys_[note.channel][note.note]; }
    void endNote(const Cue& cue, const MidiSink& send);
    void start(const Cue& cue, const MidiSink& send);

    mutable std::mutex mutex_;
    std::deque<Cue> midi_;
    std::deque<Cue> osc_;
    std::array<std::array<Key, 128>, 16> keys_{};
    bool clockRunning_ = false;
};

} // namespace rabatz::engine
