#include "audio/sampler/sample_bank.hpp"
#include "audio/sampler/sampler.hpp"
#include "tests/audio/tones.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

#include <map>
#include <random>

using namespace rabatz::audio;
using namespace rabatz::test;

namespace {

std::shared_ptr<const Sample> monoSample(std::vector<float> sound, int rate = 48000) {
    std::vector<std::vector<float>> channels;
    channels.push_back(std::move(sound));
    return std::make_shared<const Sample>(std::move(channels), rate);
}

struct SamplerRig {
    explicit SamplerRig(int voices = Sampler::defaultVoices) : sampler(48000, voices) {}

    void hit(std::shared_ptr<const Sample> sample, const std::map<std::string, float>& controls = {},
             NoteOwner owner = 0) {
        Note note;
        note.sample = std::move(sample);
        for (const auto& control : controls)
            note.controls.push_back({Sampler::info().findControl(control.first), control.second});
        sampler.noteOn(++lastId, owner, note);
    }

    void set(const char* control, float value) {
        sampler.setControl(Sampler::info().findControl(control), value);
    }

    void play(int frames, int block = maxRunFrames) {
        auto at = static_cast<Frame>(left.size());
        left.resize(at + frames, 9);
        right.resize(at + frames, 9);
        for (; frames > 0; frames -= block, at += block) {
            float* const out[] = {&left[at], &right[at]};
            sampler.run({nullptr, out, std::min(block, frames), 2, at});
        }
    }

    float largestStep(std::size_t from = 1) const {
        float largest = 0;
        for (std::size_t i = from; i < left.size(); ++i)
            largest = std::max(largest, std::abs(left[i] - left[i - 1]));
        return largest;
    }

    Sampler sampler;
    NoteId lastId = 0;
    std::vector<float> left;
    std::vector<float> right;
};

} // namespace

TEST_CASE("a sample at the engine's rate is copied exactly, either way round", "[sampler]") {
    const auto sample = std::make_shared<const Sample>(
        std::vector<std::vector<float>>{{0.1F, 0.2F, 0.3F}, {-1, 0, 1}}, 48000);
    SamplerRig rig;
    rig.hit(sample);
    rig.play(4);
    rig.hit(sample, {{"speed", -1}, {"gain", 2}});
    rig.play(4);
    rig.hit(sample, {{"pan", 1}});
    rig.play(3);
    CHECK(rig.left == std::vector<float>{0.1F, 0.2F, 0.3F, 0, 0.6F, 0.4F, 0.2F, 0, 0, 0, 0});
    CHECK(rig.right == std::vector<float>{-1, 0, 1, 0, 2, 0, -2, 0, -1, 0, 1});
}

TEST_CASE("any rate and speed plays in tune and clean", "[sampler]") {
    const int rate = GENERATE(8000, 44100, 96000);
    const float speed = GENERATE(0.37F, 1.0F, 1.5F, 7.3F);
    CAPTURE(rate, speed);
    SamplerRig rig;
    rig.hit(monoSample(makeTone(2000.0 / rate, rate), rate), {{"speed", speed}});
    rig.play(5000);
    CHECK(errorFromTone(rig.left, 2000.0 * speed / 48000) < 5e-5);
    CHECK((rig.left == rig.right));
}

TEST_CASE("what transposing pushes past the Nyquist frequency does not fold back", "[sampler]") {
    const float speed = GENERATE(2.0F, 2.7F, 9.0F);
    SamplerRig rig;
    rig.hit(monoSample(makeTone(30000.0 / speed / 48000, 48000)), {{"speed", speed}});
    rig.play(4000);
    CHECK(errorFromTone(rig.left, 0) < 5e-5);
}

TEST_CASE("a ten-minute sample is as clean at its end", "[sampler]") {
    constexpr int rate = 11025;
    const auto cycle = makeTone(1.0 / 25, 25);
    std::vector<float> sound(std::size_t{600} * rate);
    for (std::size_t i = 0; i < sound.size(); ++i)
        sound[i] = cycle[i % 25];
    SamplerRig rig;
    rig.hit(monoSample(std::move(sound), rate), {{"speed", 5}});
    for (int second = 0; second < 120; ++second) {
        rig.left.clear();
        rig.play(48000);
    }
    CHECK(errorFromTone(rig.left, 5 * 441.0 / 48000) < 1e-4);
}

TEST_CASE("slices, cuts, steals and releases do not click", "[sampler]") {
    const auto level = monoSample(std::vector<float>(48000, 0.5F));
    const auto silence = monoSample(std::vector<float>(48000));
    SamplerRig rig(2);
    SECTION("a slice") {
        rig.play(1);
        rig.hit(level, {{"begin", 0.5F}, {"end", 0.52F}, {"speed", GENERATE(1.0F, -1.0F, 1.3F)}});
        rig.play(500);
    }
    SECTION("a held note") {
        rig.hit(level, {{"cut", 1}}, 7);
        rig.hit(silence, {{"cut", 2}}, 8);
        rig.sampler.hush(8);
        rig.sampler.noteOff(99);
        rig.play(500);
        SECTION("cut") {
            rig.hit(silence, {{"cut", 1}});
        }
        SECTION("stolen") {
            rig.hit(silence);
            rig.hit(silence);
        }
        SECTION("released") {
            rig.sampler.noteOff(1);
        }
        SECTION("hushed") {
            rig.sampler.hush(7);
        }
        SECTION("turned down") {
            rig.set("gain", 0);
        }
        SECTION("halted") {
            rig.set("speed", 0);
        }
    }
    CHECK(rig.left[499] == Approx(0.5));
    rig.play(470);
    CHECK(rig.left.back() == 0);
    CHECK(rig.largestStep() < 0.004);
}

TEST_CASE("a note's own controls outlast the node's", "[sampler]") {
    const auto level = monoSample(std::vector<float>(48000, 0.25F));
    SamplerRig rig;
    rig.hit(level, {{"gain", 2}});
    rig.hit(level);
    rig.play(1);
    rig.set("gain", 0);
    rig.play(500);
    CHECK(rig.left.front() == 0.75F);
    CHECK(rig.left.back() == 0.5F);
}

TEST_CASE("the sampler's output does not depend on the block size", "[sampler]") {
    const auto perform = [](int block) {
        const auto sample = monoSample(makeTone(0.013, 3000), 44100);
        const auto atUnitRate = monoSample(makeTone(0.02, 2000));
        std::mt19937 random(5);
        const auto share = [&] { return static_cast<float>(random() % 101) / 100; };
        SamplerRig rig(3);
        for (int i = 0; i < 600; ++i) {
            if (i % 3 == 0)
                rig.hit(atUnitRate, {{"speed", i % 2 == 0 ? 1 : -1}});
            rig.hit(sample, {{"begin", share()}, {"end", share()}, {"cut", random() % 3}});
            rig.set(i % 2 == 0 ? "pan" : "gain", share());
            rig.set("speed", 8 * share() - 4);
            rig.play(static_cast<int>(random() % (i < 300 ? 400 : 4)), block);
        }
        return rig.left;
    };
    const auto whole = perform(maxRunFrames);
    CHECK(*std::max_element(whole.begin(), whole.end()) > 0.3F);
    CHECK((whole == perform(1)));
    CHECK((whole == perform(37)));
}

TEST_CASE("a sample folder is read as SuperDirt reads it", "[sampler]") {
    const ScratchFolder kit;
    saveSound(kit / "bd/b.FLAC", {0.5F, 0.5F}, 22050, 1, SF_FORMAT_FLAC | SF_FORMAT_PCM_16);
    saveSound(kit / "bd/a 1.wav", {0.1F, NAN, 0.1F}, 44100);
    saveSound(kit / "quad.aiff", {0.5F, 0.25F, 0, 0.25F}, 48000, 4, SF_FORMAT_AIFF | SF_FORMAT_PCM_24);
    saveSound(kit / ".git/hidden.wav", {1}, 48000);
    saveSound(kit / "sn/empty.wav", {}, 48000);
    kit.write("bd/._a 1.wav", "resource fork");
    kit.write("bd/notes.txt", "not sound");
    kit.write("bd/aa.wav", "RIFF");

    SampleFolder loaded = loadSampleFolder(kit.path());
    REQUIRE(loaded.warnings.size() == 2);
    CHECK_THAT(loaded.warnings[0], mentions("bd/aa.wav"));
    CHECK_THAT(loaded.warnings[1], mentions("empty.wav: it holds no sound"));
    SampleBank bank;
    bank.merge(loaded.sets);
    REQUIRE(bank.names() == std::vector<std::string>{"bd", "quad"});
    CHECK(bank.find("bd")->sampleRate() == 44100);
    CHECK(bank.find("bd")->channel(0)[1] == 0);
    CHECK(bank.find("bd:1")->sampleRate() == 22050);
    CHECK(bank.find("bd:2") == bank.find("bd"));
    CHECK(bank.find("bd:-1") == bank.find("bd:1"));
    CHECK(bank.find("quad")->channel(0)[0] == Approx(0.25));
    CHECK(bank.find("quad")->channel(1)[0] == Approx(0.25));
    for (const char* unknown : {"sn", "bd:", "bd:x", "bd:1.5", ""})
        CHECK(bank.find(unknown) == nullptr);
    CHECK_THAT(errorOf([&] { loadSampleFolder(kit / "nowhere"); }), mentions("nowhere: No such"));
}

TEST_CASE("the bank, not a voice, frees a replaced sample", "[sampler]") {
    SampleBank bank;
    bank.merge({{"bd", {monoSample({1, 1})}}});
    const std::weak_ptr<const Sample> old = bank.find("bd");
    SamplerRig rig;
    rig.hit(bank.find("bd"));
    bank.merge({{"bd", {monoSample({0})}}});
    rig.play(3);
    CHECK(rig.left == std::vector<float>{1, 1, 0});
    CHECK(!old.expired());
    bank.collect();
    CHECK(old.expired());
}
