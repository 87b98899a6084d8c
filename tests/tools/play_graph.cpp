// Plays a graph through the JIT with options that the engine does not offer.
//
//     play_graph FILE PASSES LANES FRAMES CHANGE [VALUE...]
//
// The controls take the values on frame CHANGE. Standard input and output carry 32-bit floats at 48 kHz,
// one channel after another. The output is that of the last lane.
#include "signal/compiler.hpp"
#include "signal/graph/reader.hpp"
#include "text/decode.hpp"

#include <algorithm>
#include <cstdio>
#include <string>

int main(int argc, char** argv) try {
    using namespace rabatz;
    const std::vector<std::string> args(argv + 1, argv + argc);
    signal::CompileOptions options;
    options.passes = args.at(1) != "0";
    options.lanes = std::stoi(args.at(2));
    const int frames = std::stoi(args.at(3));
    const int change = std::stoi(args.at(4));
    const auto type =
        signal::load(signal::compile(signal::readGraph(text::readFile(args.at(0))).program, options));
    const auto group = type->createGroup();
    const audio::NodeInfo& info = type->info();

    std::vector<float> input(std::size_t(info.inputs) * frames);
    std::vector<float> output(std::size_t(info.outputs) * frames * info.lanes);
    if (std::fread(input.data(), sizeof(float), input.size(), stdin) != input.size())
        throw std::runtime_error("the input is too short");

    std::vector<const float*> ins(info.inputs);
    std::vector<float*> outs(info.outputs);
    for (int at = 0; at < frames;) {
        for (int control = 0; at == change && control + 5 < std::ssize(args); ++control)
            group->setControl(info.lanes - 1, control, std::stof(args[control + 5]));
        const int count = std::min(37, (at < change ? change : frames) - at);
        for (int channel = 0; channel < info.inputs; ++channel)
            ins[channel] = &input[channel * frames + at];
        for (int channel = 0; channel < info.outputs; ++channel)
            outs[channel] = &output[(channel * frames + at) * info.lanes];
        if (!group->run({ins.data(), outs.data(), count, info.outputs, at}))
            throw std::runtime_error("the graph trapped");
        at += count;
    }
    for (std::size_t i = info.lanes - 1; i < output.size(); i += info.lanes)
        std::fwrite(&output[i], sizeof(float), 1, stdout);
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
