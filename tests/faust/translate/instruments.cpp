#include "faust/instruments.hpp"
#include "tests/faust/translate/comparison.hpp"
#include "tests/support/catch.hpp"

#include <algorithm>
#include <cmath>

namespace rabatz::test {
namespace {

/// One voice of a bundled type, heard on its first channel.
class BundledVoice {
public:
    explicit BundledVoice(const std::string& name, int sampleRate = 48000)
        : type_(libfaustType(std::string(faust::bundledInstruments().at(name)), sampleRate)),
          group_(type_->createGroup()) {}

    void set(const char* control, float value) {
        const int index = type_->info().findControl(control);
        REQUIRE(index >= 0);
        group_->setControl(0, index, value);
    }

    std::vector<float> play(int frames, float input = 0) {
        std::vector<float> left(frames);
        std::vector<float> right(audio::maxRunFrames);
        const std::vector<float> steady(audio::maxRunFrames, input);
        const float* inputs[] = {steady.data(), steady.data()};
        for (int start = 0; start < frames; start += audio::maxRunFrames) {
            float* outputs[] = {&left[start], right.data()};
            group_->run({inputs, outputs, std::min(audio::maxRunFrames, frames - start),
                         type_->info().outputs, start});
        }
        return left;
    }

    float peak(int frames) {
        float highest = 0;
        for (const float sample : play(frames))
            highest = std::isfinite(sample) ? std::max(highest, std::abs(sample)) : INFINITY;
        return highest;
    }

private:
    std::unique_ptr<audio::NodeType> type_;
    std::unique_ptr<audio::VoiceGroup> group_;
};

} // namespace

TEST_CASE("A bundled instrument sounds from its note on, and ends in exact silence", "[instruments]") {
    const auto [name, rate] = GENERATE(table<std::string, int>({{"kick", 44100},
                                                                {"snare", 96000},
                                                                {"hat", 22050},
                                                                {"bass", 48000},
                                                                {"pad", 192000},
                                                                {"pluck", 32000}}));
    INFO(name);
    BundledVoice voice(name, rate);
    CHECK(voice.peak(1000) == 0);
    voice.set("gate", 1);
    const float peak = voice.peak(rate / 2);
    CHECK(peak > 0.05f);
    CHECK(peak < 0.6f);
    voice.set("gate", 0);
    voice.play(3 * rate);
    CHECK(voice.peak(1000) == 0);
}

TEST_CASE("A new note makes no step in one that is sounding", "[instruments]") {
    const std::string name = GENERATE("kick", "bass", "pad", "pluck");
    BundledVoice voice(name);
    voice.set("freq", 60);
    voice.set("gate", 1);
    for (int note = 0; note < 20; ++note) {
        INFO(name << ", note " << note);
        voice.play(3001 + 53 * note);
        voice.set("gate", 0);
        const std::vector<float> before = voice.play(1);
        voice.set("gate", 1);
        voice.set("gain", note % 2 == 0 ? 0.2f : 1.0f);
        CHECK(std::abs(voice.play(1).front() - before.back()) < 0.02f);
    }
}

TEST_CASE("A bundled effect's mix holds from the first frame", "[instruments]") {
    const std::string name = GENERATE("reverb", "delay");
    INFO(name);
    BundledVoice insert(name);
    insert.set("mix", 0);
    CHECK(insert.play(30000, 0.5f) == std::vector<float>(30000, 0.5f));

    BundledVoice send(name);
    send.set("mix", 1);
    CHECK(send.play(100, 0.5f) == std::vector<float>(100, 0));
    CHECK(send.peak(24000) > 0.01f);
    send.play(10 * 48000);
    CHECK(send.peak(24000) == 0);
}

TEST_CASE("The bundled delay's first echo comes on its exact frame", "[instruments]") {
    BundledVoice delay("delay");
    delay.set("mix", 1);
    delay.set("time", 0.25f);
    delay.play(1, 1);
    CHECK(delay.peak(11999) == 0);
    CHECK(delay.play(1).front() == 1);
}

} // namespace rabatz::test
