#pragma once

#include "engine/session/session.hpp"

#include <bitset>
#include <span>

namespace rabatz::engine {

/// Plays MIDI keys, pedals and knobs into a session, as midi_notes and midi_map have mapped them.
/// Control thread.
class Keyboard {
public:
    explicit Keyboard(Session& session) : session_(session) {}

    void receive(std::span<const std::uint8_t> message);
    /// Ends every note, even one whose key is still down or whose keyboard is gone.
    void releaseAll();

private:
    struct Sounding {
        Cue cue;
        bool keyIsDown = true;
    };
    using Key = std::pair<int, int>;

    void press(Key key, int velocity);
    void lift(Key key);
    void turn(int channel, int controller, int value);
    void release(const std::function<bool(Key, const Sounding&)>& which);

    Session& session_;
    std::map<Key, Sounding> sounding_;
    std::bitset<16> sustained_;
    /// Far above the numbers that the timeline gives its notes.
    audio::NoteId nextNote_ = audio::NoteId{1} << 62;
};

} // namespace rabatz::engine
