#include "faust/instruments.hpp"
#include "tests/faust/compile_text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/play_voice.hpp"

#include <faust/dsp/llvm-dsp.h>

#include <fstream>

namespace rabatz::test {
namespace {

std::string withStandardLibrary(const std::string& process) {
    return "import(\"stdfaust.lib\"); process = " + process + ";";
}

std::vector<float> playedByLibfaustJit(const std::string& text, int frames) {
    std::string error;
    auto* factory = createDSPFactoryFromString("peer", text, 0, nullptr, "", error, -1);
    REQUIRE(factory != nullptr);
    std::unique_ptr<llvm_dsp> voice(factory->createDSPInstance());
    voice->init(48000);
    std::vector<float> input(frames);
    for (int i = 0; i < frames; ++i)
        input[i] = VoicePlayer::inputAt(i);
    std::vector<float> output(frames);
    float* inputs[] = {input.data()};
    float* outputs[] = {output.data()};
    voice->compute(frames, inputs, outputs);
    voice.reset();
    deleteDSPFactory(factory);
    return output;
}

std::size_t mappedRegionCount() {
    std::ifstream maps("/proc/self/maps");
    return std::count(std::istreambuf_iterator<char>(maps), {}, '\n');
}

} // namespace

TEST_CASE("programs sound as in libfaust's JIT, whatever the block size, and again after a reset") {
    const auto text = withStandardLibrary(GENERATE(
        as<std::string>(), "os.oscsin(375) + no.noise : fi.resonlp(900, 3, 0.5)",
        "de.fdelay(512, 100.5) : re.mono_freeverb(0.8, 0.5, 0.5, 0)",
        "_ <: (_ * 0.3 + 0.1) / (2 + _ * _) + sqrt(abs(_))", "_ <: _ * 0.3 + _' * 0.7 + _@3 * 0.11 + _@40",
        "ma.tanh(3 * _) : co.compressor_mono(4, -20, 0.001, 0.01)",
        "prefix(0.5) + (waveform{1, 2, 4.5} : !, _)", "rwtable(64, 0.25, ba.period(32), _, ba.period(61))"));
    CAPTURE(text);
    constexpr int frames = 3000;
    VoicePlayer voice(scalarTypeOf(text));
    const auto whole = voice.play(frames);
    const auto expected = playedByLibfaustJit(text, frames);
    float worst = 0;
    for (int i = 0; i < frames; ++i)
        worst = std::max(worst, std::abs(whole[i] - expected[i]));
    CHECK(worst < 1e-3);
    for (const int blockFrames : {1, 7, 64}) {
        voice.reset();
        CHECK((voice.play(frames, blockFrames) == whole));
    }
}

TEST_CASE("the sample rate is the engine's, and the block size is a constant") {
    VoicePlayer voice(scalarTypeOf(withStandardLibrary("ma.SR + ma.BS"), 44100));
    CHECK(voice.next() == 44100 + audio::maxRunFrames);
}

TEST_CASE("maths functions that are declared by their double names get floats") {
    VoicePlayer voice(scalarTypeOf(withStandardLibrary(R"(ma.J0(hslider("x", 1, 0, 2, 1)))")));
    CHECK(voice.next() == Approx(0.7651977));
}

TEST_CASE("an integer division by zero fails that run alone") {
    const auto type = scalarTypeOf(R"(process = (+(7) ~ _) % int(hslider("x", 4, 0, 9, 1));)");
    VoicePlayer bomb(type);
    VoicePlayer bystander(type);
    CHECK(errorOf([&] { bomb.set("x", 0).play(10); }) == "trapped");
    CHECK(bystander.next() == 3);
    bomb.reset();
    CHECK(errorOf([&] { bomb.next(); }) == "trapped");
    bomb.set("x", 5).reset();
    CHECK(bomb.next() == 2);
}

TEST_CASE("the lowest integer modulo -1 is zero") {
    VoicePlayer voice(scalarTypeOf(
        R"(process = (int(hslider("a", 1, 0, 1, 1)) << 31) % int(hslider("b", -1, -1, 1, 1));)"));
    CHECK(voice.next() == 0);
}

TEST_CASE("an index outside a table or a delay line is a trap") {
    // libfaust takes an input to lie within -1 and 1, and so leaves these unchecked.
    const auto text =
        GENERATE(as<std::string>(), "rdtable(16, 0.5, int(abs(_ * x) * 8))",
                 "rwtable(16, 0.5, int(abs(_ * x) * 8), 1.0, 0)", "_ <: @(int(abs(_ * x) * 8))");
    CAPTURE(text);
    VoicePlayer voice(scalarTypeOf(R"(x = hslider("x", 1, 0, 1, 1); process = )" + text + ";"));
    CHECK_NOTHROW(voice.play(100));
    CHECK(errorOf([&] { voice.set("x", GENERATE(1e3F, 1e8F, 1e30F)).play(100); }) == "trapped");
}

TEST_CASE("NaN and infinity reach the output") {
    CHECK(
        std::isnan(VoicePlayer(scalarTypeOf(R"(process = 0.5 * sqrt(hslider("x", -1, -1, 1, 1));)")).next()));
    CHECK(std::isinf(VoicePlayer(scalarTypeOf(R"(process = 1 / hslider("x", 0, -1, 1, 1);)")).next()));
    CHECK(std::isinf(VoicePlayer(scalarTypeOf("process = (_ + 1) * 1e40;")).next()));
}

TEST_CASE("voices share no state, and making more does not disturb one that plays") {
    const auto type = scalarTypeOf(withStandardLibrary("rwtable(8, 1.0, ba.period(8), _, 3) + os.osc(100)"));
    const auto alone = VoicePlayer(type).play(200);
    VoicePlayer first(type);
    auto heard = first.play(100);
    for (int i = 0; i < audio::maxChannels; ++i)
        VoicePlayer(type).play(i);
    const auto rest = first.play(100);
    heard.insert(heard.end(), rest.begin(), rest.end());
    CHECK(heard == alone);
}

TEST_CASE("a type tells its size, and how long a sound can hide in it") {
    const auto type = scalarTypeOf("process = @(1000) : sin : @(3000), 1;");
    CHECK(type->info().inputs == 1);
    CHECK(type->info().outputs == 2);
    CHECK(type->info().backend == "libfaust");
    CHECK(type->info().memoryFrames >= 4000);
    CHECK(type->info().memoryFrames < 8000);
    CHECK(type->info().bytesPerVoice >= 16000);
}

TEST_CASE("dropping a type unmaps its code") {
    const auto blob = faust::compile(faust::StagedSources({{"a.dsp", "process = sin;", {}, ""}}), 48000);
    const auto before = mappedRegionCount();
    std::vector<std::unique_ptr<audio::NodeType>> types(200);
    for (auto& type : types)
        type = faust::load(blob);
    CHECK(mappedRegionCount() >= before + 200);
    types.clear();
    CHECK(mappedRegionCount() < before + 100);
    CHECK_THROWS(faust::load(blob.substr(0, blob.size() / 2)));
}

TEST_CASE("the instruments are built into the program") {
    for (const char* name : {"kick", "snare", "hat", "bass", "pad", "pluck", "reverb", "delay"}) {
        std::ifstream file(std::string(RABATZ_SOURCE_DIR "/faust/instruments/") + name + ".dsp");
        CHECK(faust::bundledInstruments().at(name) == std::string(std::istreambuf_iterator<char>(file), {}));
    }
}

} // namespace rabatz::test
