#include "ipc/score_reader.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

namespace rabatz::ipc {
namespace {

/// "LINE@AT:SLOT" for each message of a score of Hush commands.
std::string outlineOfScore(const std::string& bytes) {
    std::string outline;
    for (const auto& entry : parseScore(bytes, "s", "/"))
        outline += fmt::format("{}@{}:{} ", entry.line, entry.at, std::get<Hush>(entry.request.command).slot);
    return outline;
}

std::string scoreFault(const std::string& bytes) {
    return test::errorOf([&] { parseScore(bytes, "s", "/"); });
}

} // namespace

TEST_CASE("a score has comments and messages that span lines") {
    const std::string score = R"(# a { comment with "quotes
{"cmd":"Hush","slot":"late","at":2.5}

  {"cmd": "Hush",
   # inside }
   "slot":
"#{[\"\\"} # after
{"cmd":"Hush","slot":"a"} {"cmd":"Hush","slot":"b","at":0})";
    const std::string expected = R"(4@0:#{["\ 8@0:a 8@0:b 2@2.5:late )";
    CHECK(outlineOfScore(score) == expected);

    std::string windows = "\xFF\xFE";
    std::string oldMac = "\uFEFF";
    for (const char character : score) {
        windows += character == '\n' ? std::string("\r\0\n\0", 4) : std::string{character, '\0'};
        oldMac += character == '\n' ? '\r' : character;
    }
    CHECK(outlineOfScore(windows) == expected);
    CHECK(outlineOfScore(oldMac) == expected);
    CHECK(outlineOfScore(score + "\n# caf\xE9") == expected);
    CHECK(outlineOfScore("").empty());
    CHECK(parseScore("{\"cmd\":\"Batch\",\"commands\":[\n{\"cmd\":\"Ping\"},\n# no\n{\"cmd\":\"Ping\"}\n]}",
                     "s", "/")
              .size() == 1);
}

TEST_CASE("a fault in a score is given with its line") {
    const std::string ping = "{\"cmd\":\"Ping\"}\n";
    CHECK(scoreFault(ping + "\n{\"cmd\":\"SetBpm\",\n\"bpm\":0}").starts_with("s:3: bpm: expected"));
    CHECK(scoreFault(ping + "{\"cmd\":\"Ping\",\"at\":-1}").starts_with("s:2: at: expected a number from 0"));
    CHECK(scoreFault(ping + "{\"cmd\":\"Ping\",\n# x\n  \"at\" 1}")
              .starts_with("s:2: invalid JSON at line 4, column 8"));
    CHECK(scoreFault(ping + "{\"cmd\":\"Ping\"\n" + ping) ==
          "s:2: invalid JSON at column 14: the message ends too early; is a closing } or ] missing?");
    CHECK_THAT(scoreFault("{\"cmd\":\"Ping}\n" + ping), test::mentions("no closing quote"));
    CHECK_THAT(scoreFault(ping + "// note"), test::mentions("start with #"));
    CHECK_THAT(scoreFault("[\n" + ping + "]"), test::mentions("s:1: a score is messages one after another"));
    CHECK(scoreFault(ping + "}").starts_with("s:2: invalid JSON"));
    CHECK_THAT(scoreFault("{\"cmd\":\"Hush\",\"slot\":\"caf\xE9\"}"), test::mentions("not UTF-8"));
    CHECK(scoreFault(ping + std::string(1, '\0')).starts_with("s:2: a zero byte"));
}

TEST_CASE("only a saved session may hold a message past the line limit") {
    const auto huge = R"({"type":"set_meta","key":"k","value":")" + std::string(maxLineBytes, 'x') + "\"}";
    CHECK_THAT(scoreFault(huge), test::mentions("s:1: the line is longer than the limit of 8 MiB"));
    CHECK(scoreFault("{\"type\":\"session\",\"version\":1}\n" + huge).empty());
}

TEST_CASE("messages are sorted by time, and keep their order on equal times") {
    std::mt19937 random(3);
    std::string score;
    std::vector<std::pair<double, std::size_t>> expected;
    for (std::size_t line = 1; line <= 5000; ++line) {
        expected.emplace_back(static_cast<double>(random() % 50) / 4, line);
        score += fmt::format("{{\"cmd\":\"Hush\",\"slot\":\"{}\",\"at\":{}}}\n", line, expected.back().first);
    }
    std::sort(expected.begin(), expected.end());
    std::string outline;
    for (const auto& [at, line] : expected)
        outline += fmt::format("{0}@{1}:{0} ", line, at);
    CHECK((outlineOfScore(score) == outline));
}

TEST_CASE("a pattern that a score repeats is held once") {
    const std::string set =
        R"({"cmd":"SetPattern","slot":"d1","pattern":{"op":"Mini","text":"1 2","label":"x"}})";
    const auto entries = parseScore(set + set, "s", "/");
    CHECK(std::get<SetPattern>(entries.at(0).request.command).pattern.compiled ==
          std::get<SetPattern>(entries.at(1).request.command).pattern.compiled);
}

TEST_CASE("a score file's paths are relative to it") {
    const test::ScratchFolder folder;
    const auto entries =
        readScore(folder.write("my sets/a.jsonl", R"({"type":"load_samples","dir":"kit","at":1})"));
    CHECK(std::get<LoadSamples>(entries.at(0).request.command).dir == (folder / "my sets/kit").string());
    CHECK(entries.at(0).request.warnings.empty());
    CHECK_THAT(test::errorOf([&] { readScore(folder / "gone"); }), test::mentions("gone: no such file"));
}

TEST_CASE("a streamed score is read line by line") {
    CHECK(!parseScoreLine("\uFEFF  # comment"));
    CHECK(!parseScoreLine(" \r"));
    CHECK(parseScoreLine(R"({"cmd":"Hush","slot":"#","at":1.5})").value().at == 1.5);
    CHECK_THROWS_AS(parseScoreLine("{"), RequestError);
}

} // namespace rabatz::ipc
