#pragma once

#include "signal/graph/reader.hpp"
#include "signal/ir/interpreter.hpp"
#include "tests/support/catch.hpp"

#include <algorithm>

namespace rabatz::test {

/// JSON from text that has ' for ".
inline std::string doubleQuoted(std::string text) {
    std::replace(text.begin(), text.end(), '\'', '"');
    return text;
}

/// A graph with the input `x`, the param `p`, and the node `y` as its output.
inline std::string graphOf(const std::string& nodes, const std::string& more = "") {
    return doubleQuoted("{'name': 'g', 'inputs': [{'id': 'x'}], 'params': [{'name': 'p', 'max': 100}]," +
                        more + "'outputs': [{'id': 'out1', 'source': 'y'}], 'nodes': [" + nodes + "]}");
}

inline std::string graphRefusal(const std::string& json) {
    try {
        signal::readGraph(json);
    } catch (const signal::GraphError& error) {
        return error.what();
    }
    return "";
}

/// The first output while `x` and `p` both count 1, 2, 3, ...
inline std::vector<double> graphSamples(const std::string& json, int frames, double sampleRate = 48000) {
    signal::Interpreter voice(signal::readGraph(json).program, sampleRate);
    std::vector<double> samples;
    for (int frame = 0; frame < frames; ++frame) {
        const auto count = static_cast<float>(frame + 1);
        voice.setControl(0, count);
        samples.push_back(voice.step({&count, 1}).front());
    }
    return samples;
}

} // namespace rabatz::test
