// A bare loop that sums instances of a FAUST program with no inputs, each with its own held note.
//     bench_faust_loop libfaust|rabatz FILE.dsp INSTANCES OUT.wav SECONDS
// The code comes from libfaust's JIT, or is what the engine runs on a node without `voices`.
#include "audio/mixing/buffers.hpp"
#include "audio/mixing/kernels.hpp"
#include "bench/libfaust_peer.hpp"
#include "bench/timed_take.hpp"
#include "faust/compiler.hpp"
#include "text/decode.hpp"

#include <faust/gui/MapUI.h>

namespace {

using namespace rabatz;
using bench::blockFrames;

struct Job {
    std::string file;
    int instances;
    std::string output;
    double seconds;
};

template <typename Run>
void timeSum(const Job& job, int channels, const Run& run) {
    if (channels < 1 || channels > 2)
        throw std::runtime_error("the program must have one or two outputs");
    const audio::Buffers sound(channels);
    const audio::Buffers sum(channels);
    const auto& kernels = audio::kernels();
    bench::printTimedTake(job.output, channels, job.seconds, [&](float* out) {
        for (int instance = 0; instance < job.instances; ++instance) {
            run(instance, sound.data());
            for (int channel = 0; channel < channels; ++channel)
                (instance == 0 ? kernels.scale : kernels.addScaled)(
                    channels == 1 ? out : sum[channel], sound[channel], bench::voiceGain, blockFrames);
        }
        for (int frame = 0; channels == 2 && frame < blockFrames; ++frame) {
            out[2 * frame] = sum[0][frame];
            out[2 * frame + 1] = sum[1][frame];
        }
    });
}

void timeLibfaust(const Job& job) {
    const bench::LibfaustPeer peer(job.file);
    std::vector<std::unique_ptr<dsp>> instances;
    for (int i = 0; i < job.instances; ++i) {
        const auto& instance = instances.emplace_back(peer.instance().clone());
        instance->init(bench::sampleRate);
        MapUI controls;
        instance->buildUserInterface(&controls);
        if (controls.getParamZone("gate") != nullptr) {
            controls.setParamValue("freq", bench::frequencyOf(i, job.instances));
            controls.setParamValue("gate", 1);
        }
    }
    timeSum(job, peer.instance().getNumOutputs(), [&](int i, float* const* out) {
        instances[i]->compute(blockFrames, nullptr, const_cast<float**>(out));
    });
}

void timeRabatz(const Job& job) {
    const auto type = faust::load(faust::compile(
        faust::StagedSources({{job.file, text::readFile(job.file), {}, ""}}), bench::sampleRate));
    const audio::NodeInfo& info = type->info();
    std::vector<std::unique_ptr<audio::VoiceGroup>> instances;
    for (int i = 0; i < job.instances; ++i) {
        const auto& instance = instances.emplace_back(type->createGroup());
        if (const int gate = info.findControl("gate"); gate >= 0) {
            instance->setControl(0, info.findControl("freq"), bench::frequencyOf(i, job.instances));
            instance->setControl(0, gate, 1);
        }
    }
    timeSum(job, info.outputs, [&](int i, float* const* out) {
        instances[i]->run({nullptr, out, blockFrames, info.outputs, 0});
    });
}

} // namespace

int main(int argc, char** argv) try {
    const std::vector<std::string> args(argv + 1, argv + argc);
    const Job job{args.at(1), std::stoi(args.at(2)), args.at(3), std::stod(args.at(4))};
    (args[0] == "libfaust" ? timeLibfaust : timeRabatz)(job);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
