#pragma once

#include "audio/node_type.hpp"

#include <string>

namespace rabatz::audio {

/// What precedes the samples of a 32-bit float WAV file. It is always as long, and turns into RF64
/// (EBU Tech 3306) when the sizes outgrow 32 bits. libsndfile can do so only with the extensible
/// header, which fewer programs read and which assigns the channels to speakers.
std::string wavHeader(int sampleRate, int channels, Frame frames);

} // namespace rabatz::audio
