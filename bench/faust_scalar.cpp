// Times one instance of each file, as the engine compiles it and as libfaust's JIT does, with the gate held.
#include "bench/libfaust_peer.hpp"
#include "faust/compiler.hpp"
#include "text/decode.hpp"

#include <faust/gui/MapUI.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

namespace {

using namespace rabatz;

constexpr int blockFrames = audio::maxRunFrames;

template <typename Run>
double nanosPerFrame(const Run& run) {
    constexpr int blocks = 40;
    const auto began = std::chrono::steady_clock::now();
    for (int i = 0; i < blocks; ++i)
        run();
    return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - began).count() /
           (blocks * blockFrames);
}

void compare(const std::string& file) {
    const auto type =
        faust::load(faust::compile(faust::StagedSources({{file, text::readFile(file), {}, ""}}), 48000));
    const auto voice = type->createGroup();
    const bench::LibfaustPeer peer(file);
    if (const int gate = type->info().findControl("gate"); gate >= 0) {
        voice->setControl(0, gate, 1);
        MapUI controls;
        peer.instance().buildUserInterface(&controls);
        controls.setParamValue("gate", 1);
    }

    std::vector<float> input(blockFrames);
    std::vector<float> output(blockFrames * audio::maxChannels);
    std::vector<float*> inputs(audio::maxChannels, input.data());
    std::vector<float*> outputs(audio::maxChannels);
    for (int i = 0; i < blockFrames; ++i)
        input[i] = 0.3F * std::sin(0.1F * static_cast<float>(i));
    for (int i = 0; i < audio::maxChannels; ++i)
        outputs[i] = &output[i * blockFrames];

    AVOIDDENORMALS;
    double ours = INFINITY;
    double theirs = INFINITY;
    for (int round = 0; round < 30; ++round) {
        ours = std::min(ours, nanosPerFrame([&] {
                            voice->run({inputs.data(), outputs.data(), blockFrames, type->info().outputs, 0});
                        }));
        theirs = std::min(theirs, nanosPerFrame([&] {
                              peer.instance().compute(blockFrames, inputs.data(), outputs.data());
                          }));
    }
    fmt::print("{:40} {:8.2f} {:8.2f} {:8.2f}\n", file, ours, theirs, theirs / ours);
}

} // namespace

int main(int argc, char** argv) {
    fmt::print("{:40} {:>8} {:>8} {:>8}\n", "ns a frame", "rabatz", "libfaust", "speed-up");
    for (int i = 1; i < argc; ++i)
        compare(argv[i]);
}
