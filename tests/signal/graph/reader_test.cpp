#include "signal/graph/vocabulary.hpp"
#include "tests/signal/graph/graph_text.hpp"
#include "text/decode.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

using namespace rabatz;
using test::graphOf;
using test::graphSamples;
using GraphSamples = std::vector<double>;

TEST_CASE("a graph's ports and params become the program's") {
    const auto graph = signal::readGraph(test::doubleQuoted(
        "\uFEFF{'name': 'ports', 'author': 'anyone', 'inputs': [{'id': 'a'}, {'id': 'unused'}],"
        "'params': [{'name': 'freq', 'min': 20, 'max': '900', 'default': 440, 'unit': 'Hz'},"
        "           {'name': 'loud', 'default': 3, 'comment': 'above its max'}],"
        "'outputs': [{'id': 'l', 'source': 'a'}, {'id': 'r', 'source': 'watch'}],"
        "'nodes': [{'id': 'watch', 'op': 'peek', 'a': 'freq'}]}"));
    CHECK(graph.name == "ports");
    CHECK(graph.program.inputs == 2);
    CHECK(graph.program.outputs.size() == 2);
    REQUIRE(graph.program.controls.size() == 2);
    const auto& freq = graph.program.controls[0];
    CHECK(fmt::format("{} {} {} {} {}", freq.name, freq.min, freq.max, freq.initial, freq.unit) ==
          "freq 20 900 440 Hz");
    CHECK(graph.program.controls[1].max == 3);
    REQUIRE(graph.peeks.size() == 1);
    CHECK(graph.peeks[0].name == "watch");
}

TEST_CASE("a history closes a loop, and starts from its init") {
    CHECK(graphSamples(graphOf("{'id': 'y', 'op': 'add', 'a': 'h', 'b': 'x'},"
                               "{'id': 'h', 'op': 'history', 'input': 'y', 'init': 10}"),
                       4) == GraphSamples{11, 13, 16, 20});
}

TEST_CASE("of a read and a write that do not need each other, the lesser id acts first") {
    const auto echo = [](const char* writer, int tap) {
        return graphSamples(
            graphOf(fmt::format("{{'id': 'd', 'op': 'delay', 'max_samples': 3}},"
                                "{{'id': 'y', 'op': 'delay_read', 'delay': 'd', 'tap': {}}},"
                                "{{'id': '{}', 'op': 'delay_write', 'delay': 'd', 'value': 'x'}}",
                                tap, writer)),
            5);
    };
    CHECK(echo("z", 1) == GraphSamples{0, 1, 2, 3, 4});
    CHECK(echo("w", 1) == GraphSamples{1, 2, 3, 4, 5});
    CHECK(echo("z", 0) == GraphSamples{0, 0, 0, 1, 2});
    CHECK(echo("z", 5) == echo("z", 2));
    CHECK(echo("z", -1) == echo("z", 2));
}

TEST_CASE("control nodes run once an interval, and hold their value between") {
    const std::string slow = "'control_interval': 3, 'control_nodes': ['y'],";
    CHECK(graphSamples(graphOf("{'id': 'y', 'op': 'pass', 'a': 'p'}", slow), 7) ==
          GraphSamples{1, 1, 1, 4, 4, 4, 7});
    CHECK(graphSamples(graphOf("{'id': 'y', 'op': 'accum', 'incr': 'twice', 'reset': 0},"
                               "{'id': 'twice', 'op': 'mul', 'a': 'p', 'b': 2}",
                               slow),
                       7) == GraphSamples{2, 2, 2, 10, 10, 10, 24});
    CHECK(graphSamples(graphOf("{'id': 'y', 'op': 'history', 'input': 'x'}", slow), 7) ==
          GraphSamples{0, 0, 0, 1, 1, 1, 4});
    CHECK(graphSamples(graphOf("{'id': 'y', 'op': 'pass', 'a': 'p'}", "'control_nodes': ['y'],"), 3) ==
          GraphSamples{1, 2, 3});
}

TEST_CASE("subgraphs have their own state, defaults and outputs") {
    const std::string summer = "'graph': {'inputs': [{'id': 'x'}], 'params': [{'name': 'p', 'default': 0.5}],"
                               "'outputs': [{'id': 'sum', 'source': 'y'}, {'id': 'thru', 'source': 'x'}],"
                               "'nodes': [{'id': 'part', 'op': 'mul', 'a': 'x', 'b': 'p'},"
                               "          {'id': 'y', 'op': 'accum', 'incr': 'part', 'reset': 0}]}";
    const auto reading = [&](const std::string& source) {
        return graphSamples(
            graphOf(
                "{'id': 'a', 'op': 'subgraph', 'inputs': {'x': 'x'}, " + summer + "}," +
                "{'id': 'b', 'op': 'subgraph', 'inputs': {'x': 'a'}, 'params': {'p': 2}, 'output': 'thru'," +
                summer + "}, {'id': 'y', 'op': 'pass', 'a': '" + source + "'}"),
            3);
    };
    CHECK(reading("a") == GraphSamples{0.5, 1.5, 3});
    CHECK(reading("b") == reading("a"));
    CHECK(reading("b__sum") == GraphSamples{1, 4, 10});
    CHECK(reading("a__part") == GraphSamples{0.5, 1, 1.5});
}

TEST_CASE("a subgraph reaches a buffer of the graph around it") {
    CHECK(graphSamples(
              graphOf("{'id': 'table', 'op': 'buffer', 'size': 4, 'fill': 'sine'},"
                      "{'id': 'y', 'op': 'subgraph', 'graph': {'outputs': [{'id': 'o', 'source': 'r'}],"
                      " 'nodes': [{'id': 'r', 'op': 'buf_read', 'buffer': 'table', 'index': 3}]}}"),
              1) == GraphSamples{-1});
}

TEST_CASE("operands out of an operator's domain give a number") {
    const auto value = [](const std::string& fields) {
        return graphSamples(graphOf("{'id': 'b', 'op': 'buffer', 'size': 4, 'fill': 'sine'}, {'id': 'y', " +
                                    fields + "}"),
                            3)
            .back();
    };
    CHECK(value("'op': 'div', 'a': 1, 'b': 0") == 0);
    CHECK(value("'op': 'mod', 'a': 1, 'b': 0") == 0);
    CHECK(value("'op': 'sqrt', 'a': -1") == 0);
    CHECK(value("'op': 'wrap', 'a': 5, 'lo': 2, 'hi': 2") == 2);
    CHECK(value("'op': 'fold', 'a': 5, 'lo': 2, 'hi': 2") == 2);
    CHECK(value("'op': 'buf_read', 'buffer': 'b', 'index': 1e30, 'interp': 'cubic'") == -1);
    CHECK(value("'op': 'cycle', 'buffer': 'b', 'phase': -1e-20") == 0);
    CHECK(value("'op': 'selector', 'index': 1e30, 'inputs': [5, 6]") == 6);
    CHECK(value("'op': 'bitor', 'a': 4294967808, 'b': 1") == 513);
    CHECK(std::isfinite(value("'op': 'svf', 'a': 'x', 'freq': 1e9, 'q': 0, 'mode': 'hp'")));
}

TEST_CASE("oscillators keep their tune at the engine's rate, however slow") {
    const auto samples = graphSamples(
        graphOf("{'id': 'y', 'op': 'sinosc', 'freq': 0.3}", "'sample_rate': 8000,"), 96000, 44100);
    double worst = 0;
    for (int frame = 0; frame < std::ssize(samples); ++frame)
        worst =
            std::max(worst, std::abs(samples[frame] - std::sin(2 * std::numbers::pi * 0.3 * frame / 44100)));
    CHECK(worst < 1e-6);
}

TEST_CASE("a chain of 50,000 nodes, last one first, is read") {
    constexpr int length = 50'000;
    std::string nodes = fmt::format("{{'id': 'y', 'op': 'pass', 'a': 'n{}'}}", length);
    for (int i = length; i > 0; --i)
        nodes += fmt::format(",{{'id': 'n{}', 'op': 'add', 'a': 'n{}', 'b': 1}}", i, i - 1);
    CHECK(graphSamples(graphOf(nodes + ",{'id': 'n0', 'op': 'pass', 'a': 'x'}"), 1) ==
          GraphSamples{length + 1});
}

TEST_CASE("the manual has every graph operator") {
    const std::string manual = text::readFile(RABATZ_SOURCE_DIR "/docs/graphs.md");
    for (const std::string& name : signal::graph::operatorNames()) {
        INFO(name);
        CHECK(manual.find('`' + name + '`') != std::string::npos);
    }
}
