#include "tests/engine/session/stage.hpp"

#include "audio/files/sound_file_writer.hpp"
#include "audio/nodes/native_type.hpp"
#include "audio/voices/solo_voice.hpp"
#include "engine/io/keyboard.hpp"
#include "tests/engine/session/watchdog.hpp"

#include <mutex>

namespace rabatz::test {
namespace {

/// Does on the audio thread what no node may.
class CarelessVoice final : public audio::VoiceGroup {
public:
    void setControl(int /*lane*/, int /*control*/, float /*value*/) noexcept override {}
    void reset(int /*lane*/) noexcept override {}
    bool run(const audio::Block& block) noexcept override {
        const std::lock_guard lock(mutex_);
        history_ = std::vector<float>(block.frames);
        return true;
    }

private:
    std::mutex mutex_;
    std::vector<float> history_;
};

void writeNoiseBurst(const std::filesystem::path& path) {
    std::filesystem::create_directories(path.parent_path());
    std::vector<float> samples(20000);
    for (std::size_t i = 0; i < samples.size(); ++i)
        samples[i] = static_cast<float>(i * 7919 % 101) / 500;
    const float* channel = samples.data();
    audio::SoundFileWriter writer(path, 44100, 1);
    writer.write(&channel, static_cast<int>(samples.size()));
    writer.commit();
}

} // namespace

TEST_CASE("the audio thread never allocates, frees or locks", "[watchdog]") {
    Stage stage({48000, 2, true});
    Offences offences;
    stage.aroundCallback = [&](const auto& callback) { watch(offences, callback); };
    engine::Keyboard keyboard(stage.session());
    writeNoiseBurst(stage.folder() / "kit/bd.wav");
    const auto defineLead = [&](int version) {
        stage.define(
            "lead",
            fmt::format(
                R"(x = hslider("x", 1, -1, 1, 1); process = button("gate") * sqrt(x) * 0.01 + (+(1) ~ _) % int(x * {}) * 0.00001;)",
                2 + version % 2));
    };
    const auto graphOf = [](int round) {
        return graphJson({nodeJson("pad", "pad", "", fmt::format(R"(,"voices":{})", 2 + round % 2)),
                          nodeJson("lead", "lead"), nodeJson("many", "lead", "", R"(,"voices":3)"),
                          nodeJson("s", "sampler", R"("cut":1)"), nodeJson("mic", "adc_input"),
                          nodeJson("f", "lpf"), nodeJson("g", "gain"),
                          nodeJson(fmt::format("room{}", round), "delay")},
                         fmt::format("pad>f lead>g many>g s>f mic>g {0} f>room{1} g>room{1} room{1}>out",
                                     round % 2 == 0 ? "f>g" : "g>f", round));
    };
    Frame now = 0;
    for (int round = 0; round < 6; ++round) {
        defineLead(round);
        for (
            const std::string& message : std::vector<std::string>{
                graphOf(round), R"({"type":"load_samples","dir":"kit"})",
                R"({"type":"start_input","channel":1})",
                fmt::format(R"({{"type":"start_recording","path":"take{}.wav"}})", round),
                R"({"type":"midi_notes","channel":0,"node":"many"})",
                miniJson("[c3,e3,g3]*16", R"("node":"pad","controls":{"cutoff":900})"),
                miniJson("bd*32", R"("sampler":"s")", "drums"), miniJson("x*24", R"("node":"lead")", "lead"),
                miniJson("x*24", R"("node":"many")", "many"),
                miniJson("[1 0 -1]*9", R"("label":"lead/x")", "faults"),
                miniJson("[1 -1]*9", R"("label":"many/x")", "voice faults"),
                R"({"type":"set_automation","id":"a","label":"f/cutoff","shape":"sine","lo":99,"hi":999,"period_secs":0.02})",
                R"({"type":"set_automation","id":"b","label":"g/gain","shape":"ramp","lo":0,"hi":1,"period_secs":0.01,"one_shot":true})",
                fmt::format(R"({{"cmd":"SetBpm","bpm":{}}})", 100 + round * 20), controlJson("pad/gain", 0.1),
                R"({"type":"play","node":"s","sample":"bd"})",
                R"({"type":"save_session","path":"set.jsonl"})",
                R"({"type":"load_session","path":"set.jsonl"})", R"({"cmd":"Hush","slot":"drums"})"}) {
            stage.send(message);
            keyboard.receive(std::array<std::uint8_t, 3>{0x90, 60, static_cast<std::uint8_t>(now % 3 * 40)});
            stage.goTo(now += 700);
        }
        stage.session().takes().stop();
    }
    CHECK(largestStep(stage.finish(now + 20000)) > 0.001);
    CHECK(offences.allocations == 0);
    CHECK(offences.frees == 0);
    CHECK(offences.locks == 0);
}

TEST_CASE("the watch on the audio thread sees a planted allocation, free and lock", "[watchdog]") {
    Stage stage;
    Offences offences;
    stage.aroundCallback = [&](const auto& callback) { watch(offences, callback); };
    const auto type = std::make_shared<audio::NativeType>(audio::NodeInfo{},
                                                          [] { return std::make_unique<CarelessVoice>(); });
    const auto planted =
        std::make_shared<audio::Instance>(type, std::make_unique<audio::SoloVoice>(*type, 48000));
    stage.session().conductor().controller().setWiring({{planted}, {}});
    stage.finish(1000);
    CHECK(offences.allocations > 0);
    CHECK(offences.frees > 0);
    CHECK(offences.locks > 0);
}

} // namespace rabatz::test
