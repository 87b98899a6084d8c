// Times one instance of a graph against another implementation of it, taking turns. See graphs.py.
//
//     bench_signal_graph GRAPH.json PEER.so ROUNDS
//
// Prints the largest difference in a block of their samples, and that block's peak. Then one line a round:
// our nanoseconds a frame, and the peer's.
#include "signal/compiler.hpp"
#include "signal/graph/reader.hpp"
#include "text/decode.hpp"

#include <dlfcn.h>
#if defined(__SSE__)
#include <xmmintrin.h>
#endif

#include <cmath>
#include <cstdio>
#include <ctime>
#include <functional>
#include <random>

namespace {

using namespace rabatz;

constexpr int blockFrames = 256;
constexpr int blocksPerNote = 64;
constexpr int blocksPerRound = 16 * blocksPerNote;

/// One implementation: `play` renders a block into `outs`.
struct Contender {
    explicit Contender(int channels) : samples(std::size_t(channels) * blockFrames) {
        for (int channel = 0; channel < channels; ++channel)
            outs.push_back(&samples[std::size_t(channel) * blockFrames]);
    }

    std::vector<float> samples;
    std::vector<float*> outs;
    std::function<void(float)> setGate;
    std::function<void()> play;
};

double cpuNanoseconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return double(now.tv_sec) * 1e9 + double(now.tv_nsec);
}

/// Plays notes that are held for three quarters of their time.
double nanosecondsPerFrame(Contender& contender, int blocks) {
    const double start = cpuNanoseconds();
    for (int block = 0; block < blocks; ++block) {
        if (block % (blocksPerNote / 4) == 0)
            contender.setGate(block % blocksPerNote < blocksPerNote * 3 / 4 ? 1 : 0);
        contender.play();
    }
    return (cpuNanoseconds() - start) / blocks / blockFrames;
}

template <typename Function>
Function* symbol(void* library, const char* name) {
    void* address = library != nullptr ? dlsym(library, name) : nullptr;
    if (address == nullptr)
        throw std::runtime_error(dlerror());
    return reinterpret_cast<Function*>(address);
}

} // namespace

int main(int argc, char** argv) try {
    const std::vector<std::string> args(argv + 1, argv + argc);
#if defined(__SSE__)
    // Denormals are flushed for both, as on the audio thread.
    _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
    const auto type =
        signal::load(signal::compile(signal::readGraph(text::readFile(args.at(0))).program, {}));
    const audio::NodeInfo& info = type->info();
    const int gate = info.findControl("gate");

    Contender noise(info.inputs);
    std::minstd_rand random(1);
    for (float& sample : noise.samples)
        sample = std::uniform_real_distribution<float>(-0.5F, 0.5F)(random);

    Contender ours(info.outputs);
    const auto group = type->createGroup();
    ours.play = [&] { group->run({noise.outs.data(), ours.outs.data(), blockFrames, info.outputs, 0}); };
    ours.setGate = [&](float value) {
        if (gate >= 0)
            group->setControl(0, gate, value);
    };

    Contender peer(info.outputs);
    void* library = dlopen(args.at(1).c_str(), RTLD_NOW);
    void* state = symbol<void*(float)>(library, "peer_create")(48000);
    auto* perform = symbol<void(void*, float**, float**, int)>(library, "peer_perform");
    auto* setParam = symbol<void(void*, int, float)>(library, "peer_set_param");
    peer.play = [&] { perform(state, noise.outs.data(), peer.outs.data(), blockFrames); };
    peer.setGate = [&](float value) { setParam(state, gate, value); };

    nanosecondsPerFrame(ours, 16);
    nanosecondsPerFrame(peer, 16);
    float difference = 0;
    float peak = 0;
    for (std::size_t i = 0; i < ours.samples.size(); ++i) {
        difference += std::max(std::abs(ours.samples[i] - peer.samples[i]) - difference, 0.0F);
        peak = std::max(peak, std::abs(peer.samples[i]));
    }
    std::printf("%g %g\n", difference, peak);
    for (int round = 0; round < std::stoi(args.at(2)); ++round) {
        const double ourTime = nanosecondsPerFrame(ours, blocksPerRound);
        std::printf("%g %g\n", ourTime, nanosecondsPerFrame(peer, blocksPerRound));
    }
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
