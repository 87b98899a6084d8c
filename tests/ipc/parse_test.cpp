#include "ipc/encode.hpp"
#include "ipc/parse.hpp"
#include "tests/support/catch.hpp"

#include <fmt/format.h>

namespace rabatz::ipc {
namespace {

using namespace std::string_literals;

std::string refusalOf(const std::string& message) {
    return test::errorOf([&] { parseRequest(message); });
}

template <typename Kind>
Kind parsedAs(const std::string& message) {
    return std::get<Kind>(parseRequest(message).command);
}

std::string settingPattern(const std::string& tree) {
    return R"({"cmd":"SetPattern","slot":"d1","pattern":)" + tree + "}";
}

std::string settingAtom(const std::string& value) {
    return settingPattern(R"({"op":"Atom","value":)" + value + "}");
}

std::string timesOver(std::size_t count, const std::string& part) {
    std::string text;
    while (count-- > 0)
        text += part;
    return text;
}

std::string reversedTimes(std::size_t depth) {
    return settingPattern(timesOver(depth, R"({"op":"Rev","child":)") + R"({"op":"Silence"})" +
                          std::string(depth, '}'));
}

/// The onsets and values of a tree's first cycle, where C1, C2 and C3 stand for atoms.
std::string firstCycleOf(std::string tree) {
    for (const char digit : {'1', '2', '3'})
        for (std::size_t at = 0; (at = tree.find("C"s + digit)) != std::string::npos;)
            tree.replace(at, 2,
                         R"({"op":"Atom","value":{"type":"Control","label":"x","value":)"s + digit + "}}");
    const auto compiled = parsedAs<SetPattern>(settingPattern(tree)).pattern.compiled;
    std::vector<pattern::Event> events;
    compiled->query(0, 1, events);
    std::string text;
    for (const auto& event : events)
        text += fmt::format("{}={} ", event.begin.toString(),
                            std::get<pattern::Control>(compiled->values()[event.value]).value);
    return text;
}

} // namespace

TEST_CASE("each operator's fields reach the pattern") {
    CHECK(firstCycleOf(R"({"op":"Cat","children":[C1,{"op":"Silence"},C2]})") == "0=1 2/3=2 ");
    CHECK(firstCycleOf(R"({"op":"Stack","children":[C2,{"op":"Freeze","child":C1}]})") == "0=2 0=1 ");
    CHECK(firstCycleOf(R"({"op":"Fast","factor":[6,2],"child":{"op":"Alt","children":[C1,C2]}})") ==
          "0=1 1/3=2 2/3=1 ");
    CHECK(firstCycleOf(R"({"op":"Slow","factor":[2,3],"child":C1})") == "0=1 2/3=1 ");
    CHECK(firstCycleOf(R"({"op":"Early","offset":[1,4],"child":C1})") == "3/4=1 ");
    CHECK(firstCycleOf(R"({"op":"Late","offset":[1.0,4e0],"child":C1})") == "1/4=1 ");
    CHECK(firstCycleOf(R"({"op":"Rev","child":{"op":"Cat","children":[C1,C2]}})") == "0=2 1/2=1 ");
    CHECK(firstCycleOf(R"({"op":"Every","n":2,"transform":C2,"child":C1})") == "0=2 ");
    CHECK(firstCycleOf(R"({"op":"Euclid","pulses":1,"steps":4,"rotation":1,"child":C1})") == "3/4=1 ");
    CHECK(firstCycleOf(R"({"op":"Degrade","prob":1,"seed":18446744073709551615,"child":C1})").empty());
    CHECK(firstCycleOf(R"({"op":"Degrade","prob":0,"seed":-1,"child":C1})") == "0=1 ");
    CHECK(
        firstCycleOf(
            R"({"op":"Warp","kind":"swing","amount":0.75,"grid":2,"child":{"op":"Cat","children":[C1,C2]}})") ==
        "0=1 3/4=2 ");
    CHECK(firstCycleOf(R"({"op":"Mini","text":"1 [2 3]","label":"x"})") == "0=1 1/2=2 3/4=3 ");
}

TEST_CASE("a refusal names the place, the cause and the nearest name") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"[1]", "expected a JSON object, got a list of 1"},
        {"{}", R"(needs a "cmd" or a "type" field)"},
        {R"({"Cmd":"Ping"})", "did you mean cmd?"},
        {R"({"cmd":5})", "cmd: expected a string, got 5"},
        {R"({"cmd":"SetBmp"})", "unknown command: SetBmp; did you mean SetBpm?"},
        {R"({"type":"Ping"})", R"(write "cmd": "Ping")"},
        {R"({"cmd":"load_grahp"})", R"(did you mean load_graph? Its tag is "type")"},
        {R"({"cmd":"Dance"})", "the known ones are Ping, SetPattern"},
        {R"({"cmd":"SetBpm"})", "bpm: missing field"},
        {R"({"cmd":"SetBpm","bmp":90})", R"(bpm: missing field; there is "bmp", did you mean bpm?)"},
        {R"({"cmd":"SetBpm","bpm":"fast"})", R"(bpm: expected a number, got the string "fast")"},
        {R"({"cmd":"SetBpm","bpm":1000.5})", "bpm: expected a number from 1 to 1000, got 1000.5"},
        {R"({"cmd":"SetBeatsPerCycle","beats":0})", "beats: expected a number above 0 and up to 128"},
        {R"({"cmd":"SetClockSource","source":"mdii"})", "did you mean midi?"},
        {R"({"cmd":"Hush","slot":""})", "slot: must not be empty"},
        {R"({"cmd":"Subscribe","topics":["log","meter"]})",
         "topics[1]: unknown topic: meter; did you mean meters?"},
        {R"({"cmd":"Batch","commands":[{"cmd":"HushAll"},{"cmd":"SetBpm","bpm":0}]})", "commands[1].bpm: "},
        {R"({"cmd":"Batch","commands":[{"cmd":"Batch","commands":[]}]})", "commands[0]: nested batches"},
        {R"({"cmd":"Batch","commands":[{"cmd":"Status"}]})", "Status cannot be part of a batch"},
        {R"({"cmd":"Batch","commands":[{"type":"ping"}]})", R"(must be tagged "cmd")"},
        {R"({"cmd":"Batch","commands":[],"quantize":[0,1]})", "quantize: must be above 0"},
        {R"({"type":"graph_batch","commands":[{"type":"graph_batch","commands":[]}]})", "nested batches"},
        {R"({"type":"graph_batch","commands":[{"type":"shutdown"}]})", "shutdown cannot be part of a batch"},
        {R"({"cmd":"Query","from":[0,1],"to":[1,1]})", "either a pattern or a slot"},
        {R"({"cmd":"Query","slot":"a","from":[2,1],"to":[1,1]})", "to: must not lie before from"},
        {R"({"type":"load_graph","nodes":[{"id":"a","type_id":"t","controls":{"freq":1e39}}]})",
         "nodes[0].controls.freq: expected a number that a 32-bit float can hold"},
        {R"({"type":"load_graph","nodes":[{"id":"a","type_id":"t"},{"id":"a","type_id":"t"}]})",
         "nodes[1].id: duplicate node id: a"},
        {R"({"type":"load_graph","nodes":[],"exposed_controls":{"p":"o/freq"}})",
         "exposed_controls.p: expected [node, control]"},
        {R"({"type":"add_node","id":"a","type_id":"t","voices":1025})",
         "voices: expected a whole number from 1 to 1024"},
        {R"({"type":"remove_node","id":"a","crossfade_secs":-1})",
         "crossfade_secs: expected a number from 0"},
        {R"({"type":"define_node","type_id":"a"})", "either faust"},
        {R"({"type":"define_node","type_id":"a","graph":"{}"})", "graph: expected a JSON object"},
        {R"({"type":"set_automation","id":"a","label":"b","shape":"sinus"})",
         "unknown shape: sinus; did you mean sine?"},
        {R"({"type":"set_automation","id":"a","label":"b","shape":"tri","lo":0,"hi":1,"period_secs":0})",
         "period_secs: expected a number above 0"},
        {R"({"type":"set_automation","id":"a","label":"b","shape":"custom","lo":0,"hi":1,"period_secs":1,"table":[]})",
         "table: must hold"},
        {R"({"type":"save_session","path":"a\u0000b"})", "path: must not hold a zero byte"},
        {R"({"type":"midi_map","channel":16,"cc":1,"label":null})",
         "channel: expected a whole number from 0 to 15"},
        {R"({"type":"session","version":2})", "use a newer engine"},
        {settingPattern(R"("bd sn")"), "pattern: expected a pattern"},
        {settingPattern(R"({"op":"Stakc"})"), "pattern.op: unknown operator: Stakc; did you mean Stack?"},
        {settingPattern(R"({"op":"Cat","children":[]})"), "Cat requires at least one child"},
        {settingPattern(
             R"({"op":"Cat","children":[{"op":"Silence"},{"op":"Silence"},{"op":"Fast","factor":[1,0]}]})"),
         "pattern.children[2].factor: the denominator must be above 0"},
        {settingPattern(
             R"({"op":"Rev","child":{"op":"Euclid","pulses":1,"steps":0,"child":{"op":"Silence"}}})"),
         "pattern.child.steps: "},
        {settingPattern(R"({"op":"Fast","factor":2,"child":{"op":"Silence"}})"),
         "pattern.factor: expected a fraction"},
        {settingPattern(R"({"op":"Fast","factor":[1e30,1]})"), "pattern.factor[0]: expected a whole number"},
        {settingPattern(R"({"op":"Mini","text":"1","label":"a","node":"b"})"), "exactly one target"},
        {settingPattern(R"({"op":"Mini","text":"1 [2","label":"a"})"), "column"},
        {settingAtom(R"({"type":"note"})"),
         "pattern.value.type: unknown value type: note; did you mean Note?"},
        {settingAtom(R"({"type":"Note","channel":0,"note":300})"),
         "pattern.value.note: expected a whole number from 0 to 127, got 300"},
        {settingAtom(R"({"type":"Note","channel":0,"note":60.5})"), "got 60.5"},
        {settingAtom(R"({"type":"Osc","address":"x"})"), "starts with /"},
        {settingAtom(R"({"type":"Osc","address":"/x","args":[1]})"),
         "pattern.value.args[0]: expected one of"},
        {settingAtom(R"({"type":"Osc","address":"/x","args":[{"Int":2147483648}]})"), "args[0].Int: "},
        {settingAtom(R"({"type":"Osc","address":"/audio/set","args":[{"Float":1}]})"),
         "pattern.value.args: /audio/set takes"},
        {settingAtom(R"({"type":"Osc","address":"/x","args":[{"Str":")" + std::string(70'000, 'a') +
                     R"("}]})"),
         "limit of 65000 bytes"},
    };
    for (const auto& [message, expected] : cases)
        CHECK_THAT(refusalOf(message), test::mentions(expected));
}

TEST_CASE("bad JSON is refused with its column and the likely mistake") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"hello", "invalid JSON at column 1: unexpected text"},
        {R"({"cmd":"Ping")", "ends too early"},
        {R"({"cmd":"Ping)", "no closing quote"},
        {R"({"cmd":"Ping",})", "column 15: a comma must not come before }"},
        {R"({"é":1 "b":2})", "column 10: unexpected string literal; expected '}'"},
        {R"({'cmd':'Ping'})", "double quotes, not single"},
        {"{“cmd”:“Ping”}", "curly"},
        {R"({"a":[1,{"b":NaN}]})", "(in a[1].b): numbers must be finite"},
        {R"({"value":-Infinity})", "(in value): numbers must be finite"},
        {R"({"value":1e999})", "(in value): the number is too large"},
        {R"({"cmd":"Ping"}{"cmd":"Ping"})", "expected end of input"},
        {"{\"cmd\":\"Ping\"}\0junk"s, "zero byte"},
        {"{\"cmd\":\"Hush\",\"slot\":\"caf\xE9\"}", "column 26 (in slot): byte 0xE9 is not UTF-8"},
    };
    for (const auto& [message, expected] : cases)
        CHECK_THAT(refusalOf(message), test::mentions(expected));
}

TEST_CASE("a refusal belongs to the family that the message was routed to") {
    const auto familyOf = [](const char* message) -> std::optional<Family> {
        try {
            parseRequest(message);
        } catch (const RequestError& error) {
            return error.family;
        }
        return std::nullopt;
    };
    CHECK(familyOf(R"({"cmd":"Nope"})") == Family::cmd);
    CHECK(familyOf(R"({"type":"nope"})") == Family::type);
    CHECK(familyOf(R"({"cmd":)") == Family::type);
    CHECK(parseRequest("\uFEFF{\"cmd\":\"Ping\"}\r").family == Family::cmd);
}

TEST_CASE("each limit lets the last legal message pass and names itself after it") {
    const auto nested = [](std::size_t levels) {
        return R"({"type":"set_meta","key":"k","value":)" + std::string(levels - 1, '[') +
               std::string(levels - 1, ']') + "}";
    };
    CHECK(refusalOf(nested(1024)).empty());
    CHECK_THAT(refusalOf(nested(1025)), test::mentions("1024 JSON levels"));
    CHECK(refusalOf(reversedTimes(255)).empty());
    CHECK_THAT(refusalOf(reversedTimes(1000)), test::mentions("256"));

    const auto graphOf = [](std::size_t nodes) {
        std::string text = R"({"type":"load_graph","nodes":[)";
        for (std::size_t i = 0; i < nodes; ++i)
            text += fmt::format(R"({}{{"id":"n{}","type_id":"gain"}})", i > 0 ? "," : "", i);
        return text + "]}";
    };
    CHECK(parsedAs<LoadGraph>(graphOf(4096)).nodes.size() == 4096);
    CHECK_THAT(refusalOf(graphOf(4097)), test::mentions("limit of 4096"));

    auto longest = R"({"cmd":"Ping"})"s;
    longest.resize(maxLineBytes, ' ');
    CHECK(refusalOf(longest).empty());
    CHECK_THAT(refusalOf(longest + ' '), test::mentions("8 MiB"));
}

TEST_CASE("a short batch cannot ask for gigabytes of patterns") {
    const auto member = settingPattern(R"({"op":"Mini","text":"0 .. 70000","label":"x"})");
    CHECK_THAT(refusalOf(R"({"cmd":"Batch","commands":[)" + timesOver(500, member + ",") + member + "]}"),
               test::mentions("the batch's patterns are past the limit"));
}

TEST_CASE("a refusal is short whatever the message") {
    const std::string huge(300'000, 'x');
    const auto key = '"' + huge.substr(0, 500) + "\":";
    for (const auto& message :
         {huge, '"' + huge, R"({"cmd":")" + huge + "\"}", R"({"cmd":"SetBpm","bpm":")" + huge + "\"}",
          R"({"cmd":"SetBpm","bpm":1)" + std::string(300'000, '0') + "}", timesOver(500, "{" + key) + "oops",
          R"({"type":"add_node","id":"a","type_id":"t","controls":{")" + huge + "\":null}}",
          reversedTimes(1000), reversedTimes(100'000)}) {
        const auto text = refusalOf(message);
        CHECK(!text.empty());
        CHECK(text.size() < 1000);
    }
}

TEST_CASE("what is ignored or changed earns a warning") {
    using Texts = std::vector<std::string>;
    const auto warningsOf = [](const std::string& message) { return parseRequest(message).warnings; };
    CHECK(warningsOf(R"({"cmd":"Batch","commands":[],"quantise":[1,1]})") ==
          Texts{"quantise: unknown field, ignored; did you mean quantize?"});
    CHECK(warningsOf(settingPattern(R"({"op":"Rev","child":{"op":"Silence","colour":1}})")) ==
          Texts{"pattern.child.colour: unknown field, ignored"});
    CHECK(warningsOf(R"({"cmd":"Ping","at":1})") ==
          Texts{"at: ignored; only a whole message in a score has a time"});
    CHECK(warningsOf(R"({"type":"set_master_gain","gain":1.5})") == Texts{"gain: 1.5 is clamped to 1"});
    CHECK(parsedAs<SetMasterGain>(R"({"type":"set_master_gain","gain":-2})").gain == 0);
    CHECK(warningsOf(R"({"cmd":"SetBpm","bpm":1,"bpm":2})") ==
          Texts{"bpm: given twice; the last one counts"});
    CHECK(parsedAs<AddNode>(R"({"type":"add_node","id":"a","type_id":"t","controls":{"x":1,"y":2,"x":3}})")
              .node.controls == ControlValues{{"y", 2}, {"x", 3}});
    CHECK(warningsOf(R"({"type":"list_nodes","reply_port":0})").empty());

    const auto many = warningsOf("{" + timesOver(100'000, R"("x":0,)") + R"("cmd":"Ping"})");
    CHECK(many.size() == 17);
    CHECK(many.back() == "and 99984 more warnings");
}

TEST_CASE("optional fields have their defaults, and null stands for absent") {
    const auto graph =
        parsedAs<LoadGraph>(R"({"type":"load_graph","nodes":[{"id":"a/b","type_id":"t","controls":null}]})");
    CHECK(graph.nodes.at(0).controls.empty());
    CHECK(!graph.nodes.at(0).voices);
    CHECK(!graph.crossfadeSecs);
    CHECK(parsedAs<SetClockSource>(R"({"cmd":"SetClockSource","source":"external"})").source ==
          ClockSource::midi);
    CHECK(parsedAs<AddNode>(R"({"type":"add_node","id":"a","type_id":"t","voices":8.0})").node.voices == 8);
    CHECK(parsedAs<GraphBatch>(
              R"({"type":"graph_batch","commands":[{"type":"remove_node","id":"a","crossfade_secs":2},
                                   {"type":"remove_node","id":"b"}]})")
              .crossfadeSecs == 2.0);
}

TEST_CASE("paths follow the score's folder and the home folder") {
    const auto pathOf = [](const std::string& path) {
        const auto message = R"({"type":"load_samples","at":1,"dir":")" + path + "\"}";
        return std::get<LoadSamples>(parseTimedRequest(message, "/sets").request.command).dir;
    };
    CHECK(pathOf("my kit") == "/sets/my kit");
    CHECK(pathOf("/kits/a") == "/kits/a");
    if (const char* home = std::getenv("HOME"))
        CHECK(pathOf("~/kit") == home + "/kit"s);
    CHECK(parsedAs<SaveSession>(R"({"type":"save_session","path":"set.jsonl"})").path == "set.jsonl");
}

} // namespace rabatz::ipc
