#pragma once

#include "audio/node_type.hpp"

namespace rabatz::audio {

/// The device's input during one callback, which the processor sets and `adc_input` nodes read.
struct InputBus {
    const float* const* channels = nullptr;
    int count = 0;
    Frame start = 0;

    int defaultChannel = 0;
};

std::shared_ptr<const NodeType> oscillatorType(int sampleRate);
std::shared_ptr<const NodeType> gainType(int sampleRate, float most = 4);
std::shared_ptr<const NodeType> lowPassType(int sampleRate);
std::shared_ptr<const NodeType> inputType(const InputBus& bus);

} // namespace rabatz::audio
