#include "tests/faust/translate/comparison.hpp"

#include "faust/compiler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rabatz::test {
namespace {

constexpr int comparedFrames = 6000;
constexpr int blockLengths[] = {256, 1, 37, 128, 255, 2, 64, 200};

float controlValue(const audio::ControlSpec& control, int voice, int block) {
    const int onset = voice % 5;
    const int gap = 16 + voice % 7;
    if (control.name == "gate")
        return block >= onset && block != gap && block < 34 + voice % 3 ? 1 : 0;
    if (control.name == "freq") {
        const int note = 45 + voice + (block > gap ? 7 : 0);
        return std::clamp(440 * std::exp2(static_cast<float>(note - 69) / 12 + 0.003f), control.min,
                          control.max);
    }
    const float target = (voice + static_cast<int>(control.name.size())) % 2 == 0 ? control.min : control.max;
    const float share = static_cast<float>((voice * 7 + (block > 24 ? 3 : 0)) % 11) / 23;
    return control.initial + (target - control.initial) * share;
}

void playGroup(const audio::NodeType& type, int firstVoice, Takes& takes) {
    const audio::NodeInfo& info = type.info();
    const auto group = type.createGroup();
    Takes in(info.inputs, std::vector<float>(audio::maxRunFrames));
    Takes out(info.outputs, std::vector<float>(audio::maxRunFrames * info.lanes));
    const auto pointersTo = [](Takes& channels) {
        std::vector<float*> pointers;
        for (auto& channel : channels)
            pointers.push_back(channel.data());
        return pointers;
    };
    for (int start = 0, block = 0; start < comparedFrames; ++block) {
        const int frames = blockLengths[block % std::size(blockLengths)];
        for (int lane = 0; lane < info.lanes; ++lane)
            for (int i = 0; i < std::ssize(info.controls); ++i)
                group->setControl(lane, i, controlValue(info.controls[i], firstVoice + lane, block));
        for (int channel = 0; channel < info.inputs; ++channel)
            for (int i = 0; i < frames; ++i)
                in[channel][i] =
                    static_cast<float>(0.5 * std::sin(2e-5 * (start + i + 500 * channel) * (start + i)));
        if (!group->run({pointersTo(in).data(), pointersTo(out).data(), frames, info.outputs, start}))
            throw std::runtime_error("the program trapped");
        for (int lane = 0; lane < info.lanes; ++lane)
            for (int channel = 0; channel < info.outputs; ++channel)
                for (int i = 0; i < frames; ++i)
                    takes[(firstVoice + lane) * info.outputs + channel].push_back(
                        out[channel][i * info.lanes + lane]);
        start += frames;
    }
}

} // namespace

Takes playVoices(const audio::NodeType& type, int voices) {
    Takes takes(voices * type.info().outputs);
    for (int voice = 0; voice < voices; voice += type.info().lanes)
        playGroup(type, voice, takes);
    return takes;
}

double worstDifference(const Takes& reference, const Takes& actual) {
    constexpr double silence = 1e-12;
    double worst = 0;
    for (std::size_t take = 0; take < actual.size(); ++take) {
        std::vector<double> errors;
        double energy = silence;
        for (std::size_t i = 0; i < actual[take].size(); ++i) {
            const double expected = reference.at(take).at(i);
            const double error = actual[take][i] - expected;
            if (!std::isfinite(error))
                return INFINITY;
            errors.push_back(error * error);
            energy += expected * expected;
        }
        const auto kept = errors.end() - std::ssize(errors) / 100;
        std::nth_element(errors.begin(), kept, errors.end());
        worst = std::max(worst, std::sqrt(std::accumulate(errors.begin(), kept, 0.0) / energy));
    }
    return worst;
}

std::string describePorts(const audio::NodeInfo& info) {
    std::string text = fmt::format("{} in, {} out", info.inputs, info.outputs);
    for (const audio::ControlSpec& control : info.controls)
        text += fmt::format("; {} = {} [{}, {}] {}", control.name, control.initial, control.min, control.max,
                            control.unit);
    return text;
}

std::unique_ptr<audio::NodeType> libfaustType(const std::string& source, int sampleRate) {
    return faust::load(faust::compile(faust::StagedSources({{"test.dsp", source, {}, ""}}), sampleRate));
}

faust::Translation translated(const std::string& source, int sampleRate) {
    return faust::translate({"test.dsp", source, {faust::standardLibraryFolder()}, sampleRate});
}

} // namespace rabatz::test
