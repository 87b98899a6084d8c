#include "ipc/encode.hpp"
#include "ipc/parse.hpp"
#include "tests/support/catch.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <random>
#include <set>

namespace rabatz::ipc {
namespace {

std::string lineOf(const Reply& reply, Family family) {
    auto line = encodeReply(reply, family);
    REQUIRE(line.find('\n') == line.size() - 1);
    line.pop_back();
    return line;
}

std::string answerToQuery(const std::string& tree) {
    const auto query = std::get<Query>(
        parseRequest(R"({"cmd":"Query","from":[0,1],"to":[1,1],"pattern":)" + tree + "}").command);
    Events answer{query.pattern->compiled, {}};
    answer.pattern->query(query.from, query.to, answer.events);
    return lineOf({answer}, Family::cmd);
}

} // namespace

TEST_CASE("every command is written as it was read") {
    const std::vector<std::string> lines{
        R"({"cmd":"Ping"})",
        R"({"cmd":"SetPattern","slot":"d1","quantize":[1,4],"origin":-3,"pattern":{"op":"Mini","text":"c3 e3","node":"p","controls":{"b":1,"a":0.1}}})",
        R"({"cmd":"SetPatternFromZero","slot":"é\"\\\n\u001f","pattern":{"op":"Silence"}})",
        R"({"cmd":"Hush","slot":"d1"})",
        R"({"cmd":"HushAll"})",
        R"({"cmd":"SetBpm","bpm":133.33333333333334})",
        R"({"cmd":"SetBeatsPerCycle","beats":3.5})",
        R"({"cmd":"SetClockSource","source":"midi"})",
        R"({"cmd":"Batch","quantize":[2,1],"commands":[{"cmd":"Ping"},{"cmd":"SetClockSource","source":"internal"}]})",
        R"({"cmd":"Query","from":[-1,3],"to":[2,1],"slot":"d1"})",
        R"({"cmd":"Query","from":[0,1],"to":[0,1],"pattern":{"op":"Silence"}})",
        R"({"cmd":"Status"})",
        R"({"cmd":"Subscribe","topics":["log","meters"]})",
        (R"({"type":"load_graph","crossfade_secs":0.0,"nodes":[{"id":"a","type_id":"faust:pad","controls":{"z":1.0,"a":-0.0},"voices":8}],)"
         R"("connections":[{"from_node":"a","from_port":"out1","to_node":"b","to_port":"in0","gain":0.25}],"exposed_controls":{"p":["a","z"]}})"),
        R"({"type":"add_node","crossfade_secs":0.5,"id":"a","type_id":"t","controls":{}})",
        R"({"type":"remove_node","id":"a"})",
        R"({"type":"connect","from_node":"a","from_port":"b","to_node":"c","to_port":"d"})",
        R"({"type":"disconnect","from_node":"a","from_port":"b","to_node":"c","to_port":"d"})",
        R"({"type":"expose_control","label":"l","node_id":"n","control_name":"c"})",
        R"({"type":"set_control","label":"l","value":1e-40})",
        R"({"type":"graph_batch","crossfade_secs":1.0,"commands":[{"type":"remove_node","id":"a"},{"type":"set_control","label":"l","value":2.0}]})",
        R"({"type":"define_node","type_id":"t","faust":"// é\nprocess = button(\"gate\");"})",
        R"({"type":"define_node","type_id":"t","graph":{"name":"g","inputs":[],"x":[1,1.0,true,null]}})",
        R"({"type":"describe_node","type_id":"t"})",
        R"({"type":"list_nodes"})",
        R"({"type":"set_master_gain","gain":0.7})",
        R"({"type":"set_automation","id":"i","label":"l","shape":"ramp_down","lo":3.0,"hi":2.0,"period_secs":0.1,"one_shot":true})",
        R"({"type":"set_automation","id":"i","label":"l","shape":"pulse","lo":0.0,"hi":1.0,"period_secs":1.0,"one_shot":false,"duty":0.2})",
        R"({"type":"set_automation","id":"i","label":"l","shape":"custom","lo":0.0,"hi":1.0,"period_secs":1.0,"one_shot":false,"table":[0.0,0.3]})",
        R"({"type":"clear_automation","id":"i"})",
        R"({"type":"play","node":"n","note":60.5,"sample":"bd:3","controls":{"pan":0.5},"legato":2.0,"dur_secs":0.25})",
        R"({"type":"load_samples","dir":"/kit"})",
        R"({"type":"start_input","channel":3})",
        R"({"type":"midi_map","channel":1,"cc":74,"label":"l","lo":2.0,"hi":3.0})",
        R"({"type":"midi_map","channel":1,"cc":74,"label":null})",
        R"({"type":"midi_notes","channel":2,"node":"n"})",
        R"({"type":"midi_notes","channel":2,"node":null})",
        R"({"type":"start_recording","path":"a.wav","overwrite":true})",
        R"({"type":"stop_recording"})",
        R"({"type":"save_session","path":"a"})",
        R"({"type":"load_session","path":"a"})",
        R"({"type":"get_session"})",
        R"({"type":"session","version":1})",
        R"({"type":"set_meta","key":"k","value":{"z":[18446744073709551615,-9223372036854775808,1e+300],"a":"\u0000"}})",
        R"({"type":"set_meta","key":"k","value":null})",
        R"({"type":"get_meta","prefix":"py/"})",
        R"({"type":"shutdown"})",
    };
    std::set<std::size_t> kinds;
    for (const auto& line : lines) {
        const auto request = parseRequest(line);
        CHECK(encodeCommand(request.command) == line + "\n");
        CHECK(request.warnings.empty());
        kinds.insert(request.command.index());
    }
    CHECK(kinds.size() == std::variant_size_v<Command>);
}

TEST_CASE("numbers survive saving to the last bit") {
    std::mt19937_64 random(2);
    const auto survives = [](double value) {
        const auto read =
            std::get<SetControl>(parseRequest(encodeCommand(SetControl{"x", value})).command).value;
        return std::bit_cast<std::uint64_t>(read) == std::bit_cast<std::uint64_t>(value);
    };
    CHECK(survives(std::numeric_limits<float>::max()));
    CHECK(survives(std::numeric_limits<double>::denorm_min()));
    for (int round = 0; round < 5000; ++round) {
        const auto bits = random();
        for (const double value :
             {std::bit_cast<double>(bits), double{std::bit_cast<float>(static_cast<std::uint32_t>(bits))}})
            if (std::abs(value) < 3e38 && !survives(value))
                FAIL(value);
    }
}

TEST_CASE("a reply takes its request's form") {
    CHECK(lineOf({Pong{}}, Family::cmd) == R"({"status":"Pong"})");
    CHECK(lineOf({Pong{}}, Family::type) == R"({"type":"pong","status":"Pong"})");
    CHECK(lineOf({Ok{"pattern set on d1"}}, Family::cmd) == R"({"status":"Ok","msg":"pattern set on d1"})");
    CHECK(lineOf({Ok{"done"}}, Family::type) == R"({"type":"ok","status":"Ok"})");
    CHECK(lineOf({Ok{}, {"a", "b"}}, Family::type) == R"({"type":"ok","status":"Ok","warnings":["a","b"]})");
    CHECK(lineOf({Error{"no"}}, Family::cmd) == R"({"status":"Error","msg":"no"})");
    CHECK(lineOf({Error{"no"}}, Family::type) ==
          R"({"type":"error","message":"no","status":"Error","msg":"no"})");
    CHECK(lineOf({NodeTypes{{"dac", "lpf"}}}, Family::type) ==
          R"({"type":"node_types","status":"NodeTypes","types":["dac","lpf"]})");
    CHECK(lineOf({Meta{{{"k", "[1]"}}}}, Family::type) ==
          R"({"type":"meta","status":"Meta","values":{"k":[1]}})");
    CHECK(
        lineOf({Session{{SessionHeader{}, SetBpm{97}}}}, Family::type) ==
        R"({"type":"session","status":"Session","messages":[{"type":"session","version":1},{"cmd":"SetBpm","bpm":97.0}]})");

    NodeInfo node{"lpf", {}};
    node.info.inputs = 1;
    node.info.outputs = 2;
    node.info.controls = {{"q", 0.7071F, 0.1F, 20, ""}};
    node.info.backend = "native";
    CHECK(
        lineOf({node}, Family::type) ==
        R"({"type":"node_info","status":"NodeInfo","type_id":"lpf","inputs":1,"outputs":2,"controls":[{"name":"q",)"
        R"("default":0.7071,"min":0.1,"max":20.0,"unit":""}],"backend":"native","lanes":1,"reason":""})");
}

TEST_CASE("the state reads well and is valid JSON") {
    State state;
    state.nodes = {{"o", "oscillator", {{"freq", 0.1F}}, 4}};
    state.connections = {{"o", "out", "d", "in"}};
    state.exposedControls = {{"pitch", "o", "freq"}};
    state.controlValues = {{"pitch", 0.123456789}};
    state.slots = {{"d1", true}};
    state.automations = {"lfo"};
    state.audio = {"null", 48000, 256, 2, 96000, 0.25, 1, 2, {0.3F, std::nanf("")}};
    state.problems = {"caf\xE9.dsp"};
    CHECK(
        lineOf({state}, Family::cmd) ==
        R"({"status":"State","nodes":[{"id":"o","type_id":"oscillator","controls":{"freq":0.1},"voices":4}],)"
        R"("connections":[{"from_node":"o","from_port":"out","to_node":"d","to_port":"in"}],)"
        R"("exposed_controls":{"pitch":["o","freq"]},"control_values":{"pitch":0.123456789},)"
        R"("slots":[{"name":"d1","playing":true}],"automations":["lfo"],"recording":null,)"
        R"("transport":{"bpm":120.0,"meter":4.0,"master":1.0,"cycle":0.0},"audio":{"backend":"null",)"
        R"("sample_rate":48000,"block_size":256,"channels":2,"frame":96000,"load":0.25,"xruns":1,)"
        R"("late_events":2,"peak":[0.3,null]},"problems":["caf)"
        "\uFFFD"
        R"(.dsp"]})");
}

TEST_CASE("events carry their values as they were written") {
    for (const std::string value :
         {R"({"type":"Note","channel":1,"note":60,"velocity":100,"dur":0.1})",
          R"({"type":"Cc","channel":1,"controller":2,"value":3})",
          R"({"type":"Osc","address":"/a","args":[{"Str":"a"},{"Float":1.0},{"Int":1}]})",
          R"({"type":"Control","label":"x","value":0.1})", R"({"type":"Play","node":"n"})",
          R"({"type":"Play","node":"n","note":60.0,"sample":"bd","controls":{"a":0.1},"legato":0.5})"})
        CHECK(answerToQuery(R"({"op":"Atom","value":)" + value + "}") ==
              R"({"status":"Events","events":[{"begin":[0,1],"end":[1,1],"value":)" + value + "}]}");
    CHECK_THAT(answerToQuery(R"({"op":"Mini","text":"~ c4 ~ ~","channel":0})"),
               test::mentions(R"("dur":0.25)"));
}

TEST_CASE("a reply's size is bounded") {
    CHECK(lineOf({Error{std::string(100'000, 'x')}}, Family::cmd).size() < 2000);
    CHECK_THAT(lineOf({Ok{}, std::vector<std::string>(1000, "w")}, Family::cmd),
               test::mentions("and 968 more warnings"));
    CHECK(
        answerToQuery(R"({"op":"Mini","text":"1*100","label":")" + std::string(1 << 20, 'x') + "\"}") ==
        R"({"status":"Error","msg":"the events take more than the limit of 64 MiB; ask for a shorter span"})");
}

TEST_CASE("notices and logged events have their documented form") {
    CHECK(encodeNotice(LogNotice{"warning", "a"}) ==
          "{\"notice\":\"log\",\"level\":\"warning\",\"text\":\"a\"}\n");
    CHECK(
        encodeNotice(EventNotice{"d1", 9, {1, 2}, 1, pattern::Control{"x", 1}}) ==
        R"({"notice":"event","slot":"d1","frame":9,"begin":[1,2],"end":[1,1],"value":{"type":"Control","label":"x","value":1.0}})"
        "\n");
    CHECK(encodeNotice(MetersNotice{9, {0.1F}, 0.5}) ==
          R"({"notice":"meters","frame":9,"peak":[0.1],"load":0.5})"
          "\n");
    CHECK(encodeNotice(DroppedNotice{3}) == "{\"notice\":\"dropped\",\"count\":3}\n");
    CHECK(encodeMidiEvent(7, std::vector<std::uint8_t>{144, 60, 100}) ==
          "{\"frame\":7,\"midi\":[144,60,100]}\n");
    CHECK(encodeOscEvent(7, {"/a", {1, 0.5, std::string("a")}}) ==
          R"({"frame":7,"osc":"/a","args":[1,0.5,"a"]})"
          "\n");
}

} // namespace rabatz::ipc
