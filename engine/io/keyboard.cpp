#include "engine/io/keyboard.hpp"

namespace rabatz::engine {
namespace {

enum KeyboardStatus { keyUp = 0x80, keyDown = 0x90, knob = 0xB0 };
enum KeyboardController { sustainPedal = 64, allSoundOff = 120, allNotesOff = 123 };
constexpr double fullMidiValue = 127;

/// Gives the velocity to the control that the node has for it, or else scales the voice.
void applyVelocity(const audio::NodeInfo& info, int velocity, pattern::Play& play, Cue& cue) {
    for (const char* name : {"velocity", "vel", "gain"})
        if (const int control = info.findControl(name); control >= 0) {
            const bool takesMidiValues = info.controls[control].max == fullMidiValue;
            play.controls.emplace_back(name, takesMidiValues ? velocity : velocity / fullMidiValue);
            return;
        }
    cue.level = static_cast<float>(velocity / fullMidiValue);
}

/// The samples in name order, from the note that drum pads start on.
std::optional<std::string> sampleOfPad(const audio::SampleBank& samples, int note) {
    constexpr int firstPad = 36;
    const auto names = samples.names();
    const auto index = static_cast<std::size_t>(note - firstPad);
    return index < names.size() ? std::optional(names[index]) : std::nullopt;
}

} // namespace

void Keyboard::receive(std::span<const std::uint8_t> message) {
    if (message.size() != 3)
        return;
    const int status = message[0] & 0xF0;
    const int channel = message[0] & 0x0F;
    if (status == keyDown && message[2] > 0)
        press({channel, message[1]}, message[2]);
    else if (status == keyDown || status == keyUp)
        lift({channel, message[1]});
    else if (status == knob)
        turn(channel, message[1], message[2]);
}

void Keyboard::press(Key key, int velocity) {
    release([&](Key other, const Sounding& /*note*/) { return other == key; });
    const Setup& setup = session_.setup();
    const auto mapping = setup.midiNotes.find(key.first);
    if (mapping == setup.midiNotes.end() || !setup.patch.nodes().contains(mapping->second))
        return;
    pattern::Play play;
    play.node = mapping->second;
    if (setup.patch.node(play.node).typeId == "sampler")
        play.sample = sampleOfPad(session_.conductor().samples(), key.second);
    else
        play.note = key.second;
    Cue cue;
    cue.note = nextNote_++;
    applyVelocity(setup.patch.node(play.node).type->info(), velocity, play, cue);
    cue.value = std::make_shared<pattern::Value>(std::move(play));
    session_.conductor().edit({DirectCue{cue, {}}});
    sounding_[key] = {cue};
}

void Keyboard::lift(Key key) {
    if (const auto found = sounding_.find(key); found != sounding_.end())
        found->second.keyIsDown = false;
    if (!sustained_[key.first])
        release([&](Key other, const Sounding& /*note*/) { return other == key; });
}

void Keyboard::turn(int channel, int controller, int value) {
    const auto& mappings = session_.setup().midiMaps;
    if (const auto found = mappings.find({channel, controller}); found != mappings.end()) {
        const ipc::MidiMap& mapping = found->second;
        if (session_.setup().patch.findLabel(*mapping.label))
            session_.execute({ipc::SetControl{*mapping.label,
                                              mapping.lo + (mapping.hi - mapping.lo) * value / fullMidiValue},
                              {}});
    }
    if (controller == sustainPedal)
        sustained_[channel] = value >= 64;
    const bool endsAll = controller == allSoundOff || controller == allNotesOff;
    if (endsAll || !sustained_[channel])
        release([&](Key key, const Sounding& note) {
            return key.first == channel && (endsAll || !note.keyIsDown);
        });
}

void Keyboard::releaseAll() {
    sustained_.reset();
    release([](Key /*key*/, const Sounding& /*note*/) { return true; });
}

void Keyboard::release(const std::function<bool(Key, const Sounding&)>& which) {
    std::erase_if(sounding_, [&](const auto& entry) {
        if (!which(entry.first, entry.second))
            return false;
        Cue off = entry.second.cue;
        off.kind = Cue::Kind::noteOff;
        session_.conductor().edit({DirectCue{off, {}}});
        return true;
    });
}

} // namespace rabatz::engine
