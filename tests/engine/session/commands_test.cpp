#include "tests/engine/session/stage.hpp"

#include "audio/files/sound_file_writer.hpp"
#include "engine/io/keyboard.hpp"
#include "ipc/encode.hpp"

namespace rabatz::test {
namespace {

std::string sessionText(Stage& stage) {
    std::string text;
    for (const auto& message : stage.session().snapshot())
        text += ipc::encodeCommand(message);
    return text;
}

/// A sample `name` in the folder `kit`: 0.5 for a second.
void writeSteadySample(const ScratchFolder& folder, const std::string& name) {
    std::filesystem::create_directories(folder / "kit");
    const std::vector<float> samples(48000, 0.5F);
    const float* channel = samples.data();
    audio::SoundFileWriter writer(folder / "kit" / (name + ".wav"), 48000, 1);
    writer.write(&channel, static_cast<int>(samples.size()));
    writer.commit();
}

void setUpEverything(Stage& stage) {
    writeSteadySample(stage.folder(), "hum");
    stage.define("steady", steadySource);
    for (
        const std::string& message : std::vector<std::string>{
            R"({"cmd":"SetBpm","bpm":333.3})", R"({"cmd":"SetBeatsPerCycle","beats":3})",
            R"({"type":"set_master_gain","gain":0.7})", R"({"type":"load_samples","dir":"kit"})",
            R"({"type":"start_input","channel":1})",
            graphJson({nodeJson("drums/s", "sampler", R"("gain":0.3)"), nodeJson("n", "steady"),
                       nodeJson("p", "pluck", "", R"(,"voices":3)")},
                      "drums/s>out n>out.in1 p>out", R"(,"exposed_controls":{"shine":["p","bright"]})"),
            controlJson("shine", 0.2),
            R"({"type":"set_automation","id":"a","label":"n/level","shape":"tri","lo":0,"hi":0.1,"period_secs":0.3})",
            R"({"type":"midi_map","channel":2,"cc":7,"label":"shine","lo":0,"hi":1})",
            R"({"type":"midi_notes","channel":2,"node":"p"})",
            R"({"type":"set_meta","key":"scene","value":{"a":[1]}})",
            miniJson("hum ~", R"("sampler":"drums/s")"),
            miniJson("<c4 e4 g4>*2", R"("node":"p")", "tune", R"(,"origin":1)")})
        CHECK(stage.send(message).empty());
}

} // namespace

TEST_CASE("a refused command names its cause and place, and changes nothing") {
    Stage stage;
    stage.send(graphJson({nodeJson("osc", "oscillator"), nodeJson("a", "gain"), nodeJson("b", "gain")},
                         "osc>a a>b b>out"));
    const auto before = sessionText(stage);
    using Case = std::pair<std::string, std::string>;
    const auto bad = GENERATE(
        Case{graphJson({nodeJson("x", "gain"), nodeJson("y", "oscilator")}, ""),
             "nodes[1].type_id: unknown node type: oscilator; did you mean oscillator?"},
        Case{graphJson({nodeJson("x", "lpf", R"("cutof":1)")}, ""),
             "nodes[0]: node x has no control cutof; did you mean cutoff?"},
        Case{graphJson({nodeJson("x", "lpf")}, "x>out x>out.in2"),
             "connections[1]: node out has no port in2; its inputs are in and in0 to in1"},
        Case{graphJson({nodeJson("x", "lpf")}, "out>x"), "node out has no outputs"},
        Case{graphJson({nodeJson("x", "lpf")}, "", R"(,"exposed_controls":{"k":["z","q"]})"),
             "exposed_controls.k: unknown node: z"},
        Case{R"({"type":"connect","from_node":"b","from_port":"out","to_node":"a","to_port":"in"})",
             "cycle: b -> a -> b"},
        Case{
            R"({"type":"graph_batch","commands":[{"type":"set_control","label":"a/gain","value":2},{"type":"remove_node","id":"b"},{"type":"remove_node","id":"b"}]})",
            "commands[2]: unknown node: b"},
        Case{R"({"type":"add_node","id":"a","type_id":"lpf"})", "there is already a node a"},
        Case{controlJson("osc/frq", 1), "unknown label: osc/frq; did you mean osc/freq?"},
        Case{R"({"type":"define_node","type_id":"gain","faust":"process = 0;"})", "built-in"},
        Case{R"({"type":"define_node","type_id":"mine","faust":"\nprocess = ;"})", "mine:2"},
        Case{R"({"type":"load_samples","dir":"nowhere"})", "nowhere"},
        Case{R"({"type":"load_session","path":"nowhere.jsonl"})", "nowhere.jsonl"},
        Case{R"({"type":"stop_recording"})", "nothing is being recorded"},
        Case{R"({"type":"play","node":"osx"})", "did you mean osc?"});
    CHECK_THAT(stage.refusal(bad.first), mentions(bad.second));
    CHECK(sessionText(stage) == before);
}

TEST_CASE("a batch is checked for cycles as a whole") {
    Stage stage;
    stage.send(graphJson({nodeJson("a", "gain"), nodeJson("b", "gain")}, "a>b"));
    stage.send(
        R"({"type":"graph_batch","commands":[{"type":"connect","from_node":"b","from_port":"out","to_node":"a","to_port":"in"},
                  {"type":"disconnect","from_node":"a","from_port":"out","to_node":"b","to_port":"in"}]})");
    CHECK(stage.status().connections.at(0).fromNode == "b");
}

TEST_CASE("a node's state is limited across its voices") {
    Stage stage;
    stage.define("long", R"(process = button("gate") @ 4000000;)");
    CHECK_THAT(stage.refusal(graphJson({nodeJson("n", "long", "", R"(,"voices":200)")}, "")),
               mentions("the limit is 1 GiB"));
}

TEST_CASE("what will not sound as written gets a warning") {
    Stage stage;
    stage.send(graphJson({nodeJson("osc", "oscillator"), nodeJson("s", "sampler")}, ""));
    const auto warning = [&](const std::string& message) {
        return fmt::format("{}", fmt::join(stage.send(message), "\n"));
    };
    CHECK_THAT(warning(controlJson("osc/waveform", 5)), mentions("clamped from 5 to 2"));
    CHECK(warning(miniJson("1 2 3", R"("label":"osc/frek")")) ==
          "unknown label: osc/frek; did you mean osc/freq?");
    CHECK_THAT(warning(miniJson("c4", R"("node":"pad")")), mentions("unknown node: pad"));
    CHECK_THAT(warning(miniJson("bd", R"("sampler":"s")")), mentions("unknown sample: bd"));
}

TEST_CASE("a pattern starts to sound when its label appears") {
    Stage stage({8000, 1, true});
    stage.define("steady", steadySource);
    stage.send(miniJson("[0.25 0.5]*80", R"("label":"later")"));
    stage.send(graphJson({nodeJson("n", "steady")}, "n>out"));
    stage.goTo(150);
    stage.send(R"({"type":"expose_control","label":"later","node_id":"n","control_name":"level"})");
    CHECK(changesIn(stage.finish(350)) == std::vector<Frame>{200, 300});
}

TEST_CASE("OSC values for the graph go straight to it") {
    Stage stage({8000, 1});
    stage.define("steady", steadySource);
    stage.send(graphJson({nodeJson("n", "steady")}, "n>out"));
    stage.send(R"({"cmd":"SetPattern","slot":"d1","pattern":{"op":"Stack","children":[
        {"op":"Atom","value":{"type":"Osc","address":"/audio/set","args":[{"Str":"n/level"},{"Int":1}]}},
        {"op":"Atom","value":{"type":"Osc","address":"/audio/gain","args":[{"Float":0.25}]}}]}})");
    CHECK(firstMiss(stage.finish(100), [](Frame) { return 0.25; }) == -1);
    CHECK(stage.status().transport.master == 0.25);
}

TEST_CASE("a connection comes back with the port that a reload took away") {
    Stage stage({8000, 1});
    stage.define("steady", steadySource);
    stage.define("effect", "process = _;");
    stage.send(graphJson({nodeJson("n", "steady", R"("level":0.5)"), nodeJson("e", "effect")}, "n>e e>out"));
    stage.define("effect", "process = 0;");
    CHECK(stage.status().connections.size() == 1);
    stage.define("effect", "process = _ / 2;");
    CHECK(stage.finish(10).back() == 0.25F);
}

TEST_CASE("a sample rings past its event, until a legato or a hush ends it") {
    Stage stage;
    writeSteadySample(stage.folder(), "hum");
    stage.send(R"({"type":"load_samples","dir":"kit"})");
    stage.send(graphJson({nodeJson("s", "sampler")}, "s>out"));
    const bool legato = GENERATE(false, true);
    stage.send(miniJson("hum ~@31", legato ? R"("sampler":"s","legato":1)" : R"("sampler":"s")"));
    stage.goTo(10000);
    stage.send(R"({"cmd":"Hush","slot":"d1"})");
    const auto& heard = stage.finish(12000);
    CHECK(heard[2000] > 0.3);
    CHECK((heard[9000] > 0.3) == !legato);
    CHECK(heard.back() == 0);
}

TEST_CASE("pads play a sampler's samples in name order, at their velocity") {
    Stage stage;
    writeSteadySample(stage.folder(), "hum");
    stage.send(R"({"type":"load_samples","dir":"kit"})");
    stage.send(graphJson({nodeJson("s", "sampler")}, "s>out"));
    stage.send(R"({"type":"midi_notes","channel":9,"node":"s"})");
    engine::Keyboard pads(stage.session());
    const auto levelAfter = [&](std::uint8_t note, std::uint8_t velocity, Frame frame) {
        pads.receive(std::array<std::uint8_t, 3>{0x99, note, velocity});
        return stage.finish(frame).back();
    };
    CHECK(levelAfter(35, 127, 1000) == 0);
    CHECK(levelAfter(37, 127, 2000) == 0);
    const float loud = levelAfter(36, 127, 3000);
    CHECK(loud > 0.3);
    CHECK(levelAfter(36, 32, 4000) == Approx(loud * (1 + 32.0 / 127)));
}

TEST_CASE("a saved session rebuilds the state and the sound") {
    Stage first;
    setUpEverything(first);
    const auto path = (first.folder() / "my set.jsonl").string();
    first.send(R"({"type":"save_session","path":"my set.jsonl"})");

    Stage second;
    second.define("other", "process = 1;");
    second.send(graphJson(
        {nodeJson("x", "other"), nodeJson("p", "pluck", R"("decay":0.1)", R"(,"voices":3)")}, "x>out"));
    second.send(miniJson("60", R"("channel":0)", "old"));
    second.send(fmt::format(R"({{"type":"load_session","path":"{}"}})", path));
    CHECK(second.status().slots.size() == 2);
    CHECK(second.session().setup().midiMaps.size() == 1);
    CHECK(second.session().setup().midiNotes == first.session().setup().midiNotes);
    CHECK(second.session().setup().meta == first.session().setup().meta);
    CHECK(second.session().setup().inputChannel == 1);
    CHECK(largestStep(first.finish(40000)) > 0.01);
    CHECK(firstMiss(
              second.finish(40000), [&](Frame frame) { return first.channel(0)[frame]; }, 1e-6) == -1);
    CHECK(firstMiss(
              second.channel(1), [&](Frame frame) { return first.channel(1)[frame]; }, 1e-6) == -1);
    CHECK(second.midi().empty());
}

TEST_CASE("a session that fails halfway changes nothing") {
    Stage stage;
    setUpEverything(stage);
    const auto before = sessionText(stage);
    stage.folder().write("bad.jsonl", "{\"cmd\":\"SetBpm\",\"bpm\":60}\n" +
                                          graphJson({nodeJson("a", "gain")}, "") + "\n" +
                                          controlJson("b/gain", 1));
    CHECK_THAT(stage.refusal(R"({"type":"load_session","path":"bad.jsonl"})"),
               mentions("bad.jsonl:3: unknown label"));
    CHECK(sessionText(stage) == before);
}

TEST_CASE("a session does not keep a gate that a pattern happens to hold") {
    Stage stage;
    stage.define("gated", R"(process = button("gate");)");
    stage.send(graphJson({nodeJson("n", "gated")}, "n>out"));
    stage.send(miniJson("1 0", R"("label":"n/gate")"));
    REQUIRE(stage.finish(100).back() == 1);
    CHECK_THAT(sessionText(stage), !mentions(R"("gate":1)"));
}

} // namespace rabatz::test
