#include "tests/signal/graph/graph_text.hpp"

#include <fmt/format.h>

using namespace rabatz;
using test::doubleQuoted;
using test::graphOf;
using test::graphRefusal;
using test::mentions;

namespace {

std::string nestedSubgraphs(int depth, const std::string& id, const std::string& innermost) {
    std::string opening;
    std::string closing;
    for (int level = 0; level < depth; ++level) {
        opening +=
            fmt::format("{{'id': '{}', 'op': 'subgraph', 'graph': {{'outputs': [{{'id': 'o', 'source': "
                        "'{}'}}], 'nodes': [",
                        level == 0 ? "y" : id, id);
        closing += "]}}";
    }
    return graphOf(opening + "{'id': '" + id + "', 'op': 'pi'}" + innermost + closing);
}

} // namespace

TEST_CASE("a faulty graph node is refused by its id") {
    const std::string inner =
        "'graph': {'inputs': [{'id': 'left'}], 'outputs': [{'id': 'main', 'source': 'left'}]}";
    const std::pair<std::string, std::string> cases[] = {
        {"{'id': 'y', 'op': 'sinsoc', 'freq': 1}",
         "node 'y': unknown operator 'sinsoc'; did you mean sinosc?"},
        {"{'id': 'y', 'op': 'sinosc', 'frq': 1}",
         "node 'y' (sinosc): unknown field 'frq'; did you mean freq?"},
        {"{'id': 'y', 'op': 'phasor', 'freq': 1, 'offset': 1}",
         "unknown field 'offset'; its fields are freq"},
        {"{'id': 'y', 'op': 'add', 'a': 1}", "node 'y' (add): the field 'b' is missing"},
        {"{'id': 'y'}", "node 'y': the field 'op' is missing"},
        {"{'id': 'y', 'op': 'pi'}, {'op': 'pi'}", "nodes[1]: the field 'id' is missing"},
        {"7", "nodes[0]: must be a JSON object, not 7"},
        {"{'id': 'y', 'op': 'neg', 'a': [1]}", "'a' must be a number or an id, not a list"},
        {"{'id': 'y', 'op': 'clamp', 'a': 1, 'hi': null}", "'hi' must be a number or an id, not null"},
        {"{'id': 'y', 'op': 'constant', 'value': '1,5'}", "'value' must be a number, not the text '1,5'"},
        {"{'id': 'y', 'op': 'neg', 'a': 1e39}", "too large for a 32-bit float"},
        {"{'id': 'y', 'op': 'neg', 'a': '0.5'}", "a number goes without quotes"},
        {"{'id': 'y', 'op': 'neg', 'a': 'levle'}, {'id': 'level', 'op': 'pi'}",
         "node 'y' (neg), field 'a': unknown id 'levle'; did you mean level?"},
        {"{'id': 'z', 'op': 'pi'}", "output 'out1': unknown id 'y'"},
        {"{'id': 'y', 'op': 'pi'}, {'id': 'y', 'op': 'e'}", "duplicate id 'y'"},
        {"{'id': 'y', 'op': 'pi'}, {'id': 'p', 'op': 'e'}", "duplicate id 'p'"},
        {"{'id': 'y', 'op': 'svf', 'a': 1, 'freq': 1, 'q': 1, 'mode': 'low'}", "one of lp, hp, bp, notch"},
        {"{'id': 'y', 'op': 'delay'}", "node 'y' (delay) has no value; use a delay_read node"},
        {"{'id': 'y', 'op': 'delay_read', 'delay': 'x', 'tap': 1}", "'x' is not a delay node"},
        {"{'id': 'y', 'op': 'buf_size', 'buffer': 'd'}, {'id': 'd', 'op': 'delay'}",
         "'d' is not a buffer node"},
        {"{'id': 'b', 'op': 'buffer', 'size': 0}",
         "node 'b' (buffer): 'size' must be a whole number from 1 up"},
        {"{'id': 'd', 'op': 'delay', 'max_samples': 2.5}", "'max_samples' must be a whole number"},
        {"{'id': 'g', 'op': 'gate_route', 'a': 1, 'index': 1, 'count': 2},"
         "{'id': 'y', 'op': 'gate_out', 'gate': 'g', 'channel': 3}",
         "node 'y' (gate_out): 'channel' is 3"},
        {"{'id': 'y', 'op': 'subgraph', " + inner + "}",
         "'inputs' of subgraph 'y': the field 'left' is missing"},
        {"{'id': 'y', 'op': 'subgraph', 'inputs': {'lfet': 1}, " + inner + "}", "did you mean left?"},
        {"{'id': 'y', 'op': 'subgraph', 'inputs': {'left': 'no'}, " + inner + "}",
         "subgraph 'y': unknown id 'no'"},
        {"{'id': 'y', 'op': 'subgraph', 'inputs': {'left': 1}, 'output': 'mian', " + inner + "}",
         "no output 'mian'; did you mean main?"},
        {"{'id': 'y', 'op': 'subgraph', 'inputs': {'left': 'y'}, " + inner + "}", "a loop with no delay"},
    };
    for (const auto& example : cases)
        CHECK_THAT(graphRefusal(graphOf(example.first)), mentions(doubleQuoted(example.second)));
}

TEST_CASE("a graph's own fields are checked") {
    const std::string node = "{'id': 'y', 'op': 'neg', 'a': 'x'}";
    CHECK_THAT(graphRefusal(graphOf(node, "'control_intervall': 4,")),
               mentions("did you mean control_interval?"));
    CHECK_THAT(graphRefusal(graphOf(node, "'control_interval': 4, 'control_nodes': ['q'],")),
               mentions("control_nodes of the graph: unknown id \"q\""));
    CHECK_THAT(graphRefusal(graphOf(node, "'control_interval': 4, 'control_nodes': ['y'],")),
               mentions("node \"y\" (neg): it is among the control_nodes, but needs \"x\""));
    CHECK_THAT(graphRefusal("{}"), mentions("no \"outputs\""));
    CHECK_THAT(graphRefusal("[]"), mentions("must be a JSON object"));
    CHECK_THAT(graphRefusal(doubleQuoted("{'params': [{'name': 'f', 'min': 20}]}")),
               mentions("params[0] (\"f\"): its min, 20, is above its max, 1"));
}

TEST_CASE("a loop with no delay is refused with its nodes and no others") {
    CHECK(graphRefusal(graphOf("{'id': 'y', 'op': 'add', 'a': 'c', 'b': 'self'},"
                               "{'id': 'before', 'op': 'pi'},"
                               "{'id': 'a', 'op': 'add', 'a': 'c', 'b': 'before'},"
                               "{'id': 'b', 'op': 'dcblock', 'a': 'a'},"
                               "{'id': 'c', 'op': 'neg', 'a': 'b'},"
                               "{'id': 'self', 'op': 'neg', 'a': 'self'}")) ==
          doubleQuoted(
              "a loop with no delay: 'a' -> 'b' -> 'c' -> 'a'; put a history node or a delay line in the "
              "cycle. More loops involve 'self'"));
}

TEST_CASE("a graph's bad JSON is refused with its line and column") {
    CHECK_THAT(graphRefusal("{\n  \"é\": [1,]\n}"), mentions("line 2, column 11: not valid JSON: no comma"));
    CHECK_THAT(graphRefusal("{\n// note\n}"),
               mentions("line 2, column 1: not valid JSON: JSON has no comments"));
    CHECK_THAT(graphRefusal("{'a': 1}"), mentions("straight double quotes"));
    CHECK_THAT(graphRefusal("{\"a\":\n 1e999}"), mentions("line 2, column 2: the number 1e999 is too large"));
    CHECK_THAT(graphRefusal(""), mentions("line 1, column 1: not valid JSON: the text is empty"));
    CHECK_THAT(graphRefusal("```json\n{}\n```"), mentions("Markdown fence"));
    CHECK_THAT(graphRefusal("{\"a\": -Infinity}"), mentions("no NaN or Infinity"));
    CHECK_THAT(graphRefusal(std::string("{}\0{", 4)), mentions("column 3: not valid JSON: a NUL"));
    CHECK(graphRefusal("{\"a\xFF\": 1}").find('\xFF') == std::string::npos);
}

TEST_CASE("a graph past a limit is refused with the limit") {
    const auto withMemory = [](const std::string& nodes) {
        return graphRefusal(graphOf("{'id': 'y', 'op': 'pi'}," + nodes));
    };
    CHECK_THAT(withMemory("{'id': 'huge', 'op': 'delay', 'max_samples': 1e15}"),
               mentions("node \"huge\" (delay)") && mentions("1 GiB"));
    CHECK_THAT(
        withMemory("{'id': 'a', 'op': 'buffer', 'size': 2e8}, {'id': 'b', 'op': 'buffer', 'size': 2e8}"),
        mentions("node \"b\" (buffer)") && mentions("1 GiB"));
    CHECK_THAT(withMemory("{'id': 'a', 'op': 'buffer', 'size': 1e8, 'fill': 'sine'}"),
               mentions("with a sine"));

    CHECK_THAT(graphRefusal(std::string(100'000, '[')), mentions("1024 JSON levels"));
    CHECK(graphRefusal(nestedSubgraphs(256, "s", "")).empty());
    CHECK_THAT(graphRefusal(nestedSubgraphs(257, "s", "")), mentions("256 subgraphs"));
    CHECK_THAT(graphRefusal(nestedSubgraphs(1, std::string(257, 'n'), "")), mentions("256 bytes"));

    std::string many;
    for (int i = 0; i < 100'000; ++i)
        many += fmt::format(",{{'id': 'n{}', 'op': 'e'}}", i);
    CHECK_THAT(graphRefusal(nestedSubgraphs(1, "s", many)), mentions("100000 nodes"));
    many.erase(many.find(",{'id': 'n1000'"));
    CHECK_THAT(graphRefusal(nestedSubgraphs(250, std::string(250, 's'), many)), mentions("32 MiB"));
}
