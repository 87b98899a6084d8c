#include "pattern/mini/words.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace rabatz::pattern::mini {
namespace {

constexpr int defaultOctave = 3;
constexpr int defaultVelocity = 100;

template <typename Number>
std::optional<Number> readAll(std::string_view word) {
    Number number{};
    const auto result = std::from_chars(word.data(), word.data() + word.size(), number);
    if (result.ec != std::errc() || result.ptr != word.data() + word.size())
        return std::nullopt;
    return number;
}

double readMidiNote(std::string_view word, std::string_view expected) {
    const auto pitch = readPitch(word);
    if (!pitch)
        throw WordError(fmt::format("{} is not {}", quote(word), expected));
    if (*pitch < 0 || *pitch > 127)
        throw WordError(fmt::format("{} is outside the MIDI notes 0 to 127", quote(word)));
    return *pitch;
}

} // namespace

std::string quote(std::string_view word) {
    std::size_t length = 32;
    if (word.size() <= length)
        return fmt::format("'{}'", word);
    while (length > 0 && (word[length] & 0xC0) == 0x80)
        --length;
    return fmt::format("'{}...'", word.substr(0, length));
}

std::optional<double> readNumber(std::string_view word) {
    const std::size_t bar = word.find('%');
    const auto above = readAll<double>(word.substr(0, bar));
    const auto below = bar == std::string_view::npos ? 1.0 : readAll<double>(word.substr(bar + 1));
    if (!above || !below || *below == 0 || !std::isfinite(*above / *below))
        return std::nullopt;
    return *above / *below;
}

std::optional<double> readPitch(std::string_view word) {
    constexpr std::string_view scale = "c d ef g a bC D EF G A B";
    const std::size_t letter = word.empty() ? std::string_view::npos : scale.find(word.front());
    if (letter == std::string_view::npos)
        return readNumber(word);
    auto semitones = static_cast<double>(letter % 12);
    for (word.remove_prefix(1); !word.empty(); word.remove_prefix(1)) {
        if (word.front() == '#' || word.front() == 's')
            ++semitones;
        else if (word.front() == 'b' || word.front() == 'f')
            --semitones;
        else if (word.front() != 'n')
            break;
    }
    const auto octave = word.empty() ? defaultOctave : readAll<int>(word);
    if (!octave)
        return std::nullopt;
    return (*octave + 1.0) * 12 + semitones;
}

Rational readAmount(std::string_view word, std::string_view role) {
    const auto number = readNumber(word);
    if (!number || *number < 0)
        throw WordError(fmt::format("{} must be a number of 0 or more, not {}", role, quote(word)));
    if (const auto whole = readAll<std::int64_t>(word))
        return *whole;
    if (*number > 1e18 || (*number > 0 && *number < 1e-7))
        throw WordError(fmt::format("{} is out of range for {}", quote(word), role));
    return Rational::nearest(*number, 10'000'000);
}

std::int64_t readWhole(std::string_view word, std::string_view role) {
    const auto number = readNumber(word);
    if (!number || *number != std::floor(*number))
        throw WordError(fmt::format("{} must be a whole number, not {}", role, quote(word)));
    if (std::abs(*number) >= 0x1p53)
        throw WordError(fmt::format("{} is out of range for {}", quote(word), role));
    return static_cast<std::int64_t>(*number);
}

Value readValue(std::string_view word, const MiniTarget& target) {
    if (target.kind == MiniTarget::Kind::Label) {
        const auto number = readNumber(word);
        if (!number)
            throw WordError(fmt::format("{} is not a number, which a label needs", quote(word)));
        return Control{target.name, *number};
    }
    if (target.kind == MiniTarget::Kind::Channel) {
        const double note = readMidiNote(word, "a note name or a MIDI number");
        if (note != std::floor(note))
            throw WordError(fmt::format("{} is not a whole MIDI note", quote(word)));
        return Note{target.channel, static_cast<int>(note), defaultVelocity, std::nullopt};
    }
    Play play{target.name, std::nullopt, std::nullopt, target.controls, target.legato};
    if (target.kind == MiniTarget::Kind::Sampler)
        play.sample = word;
    else if (word != "x" && word != "X")
        play.note = readMidiNote(word, "a note name, a MIDI number or x");
    return play;
}

} // namespace rabatz::pattern::mini
