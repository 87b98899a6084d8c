#pragma once

#include "faust/translate/translate.hpp"

namespace rabatz::test {

/// takes[voice * outputs + channel][frame]
using Takes = std::vector<std::vector<float>>;

/// Plays two notes on each voice, with its own pitch, timing and controls, in blocks of uneven length.
Takes playVoices(const audio::NodeType& type, int voices);

/// In the worst take, the RMS of the difference over the RMS of the reference. Each take's worst frames, one
/// in a hundred, are left out: a phase that differs in its last bit can move a waveform's jump by a frame.
/// `actual` may hold fewer voices. Infinite if a sample is not finite.
double worstDifference(const Takes& reference, const Takes& actual);

/// The ports and controls as text.
std::string describePorts(const audio::NodeInfo& info);

/// The source on libfaust's own back end. It may import the standard library.
std::unique_ptr<audio::NodeType> libfaustType(const std::string& source, int sampleRate = 48000);

faust::Translation translated(const std::string& source, int sampleRate = 48000);

} // namespace rabatz::test
