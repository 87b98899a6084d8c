#include "faust/scanner.hpp"
#include "tests/faust/compile_text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/play_voice.hpp"

namespace rabatz::test {

TEST_CASE("imports are found past comments and strings") {
    const std::string text = "// import(\"no\");\nimport ( /* \" */ \"a b.lib\");\n/* library(\"no\") */\n"
                             "x = library(\"c.lib\").y + component(\"d.dsp\") + myimport(\"no\");\n"
                             "declare a \"// import(\"; import(\"unclosed";
    const auto imports = faust::findImports(text);
    REQUIRE(imports.size() == 3);
    CHECK(imports[0].name == "a b.lib");
    CHECK(imports[0].line == 2);
    CHECK(text.substr(imports[1].offset, 5) == "c.lib");
    CHECK(imports[2].line == 4);
}

TEST_CASE("errors give the file, the line and the cause") {
    const auto [text, expected] = GENERATE(table<std::string, std::string>({
        {"\n\nprocess = ;", "test.dsp:3: syntax error"},
        {"// café\nprocess = button(“gate”);", "test.dsp:2: syntax error, unexpected character U+201C"},
        {"process = \x1b[0m1;", "unexpected character U+001B"},
        {"a = 1;\nprocess = a + oops;", "test.dsp:2: undefined symbol : oops"},
        // The libraries use this name too, and are read later.
        {"import(\"stdfaust.lib\");\nprocess = os.osc(freq);", "test.dsp:2: undefined symbol : freq"},
        {"b = 0;\na = 1;\na = 2;\nprocess = a;\n\n", "test.dsp:2: multiple definitions of symbol a"},
        {"\nprocess = _, _ : _;", "test.dsp:2: in process: error in sequential composition"},
        {"", "test.dsp:1: there is no definition of process"},
        {"\nf = ffunction(int exit(int), <stdlib.h>, \"\");\nprocess = f;",
         "test.dsp:2: the foreign function exit"},
        {"process = ffunction(int calloc(int, int), <a.h>, \"\");",
         "the foreign function calloc is not allowed"},
        {"process = ffunction(float sinf(float, float), <math.h>, \"\");",
         "sinf is declared with the wrong types"},
        {"process = fvariable(int errno, <errno.h>);", "test.dsp:1: the foreign constant or variable errno"},
        {"process = fconstant(float other, <a.h>);", "the foreign constant or variable other"},
        {"\nprocess = 0, 0 : soundfile(\"a\", 1);", "test.dsp:2: soundfile is not supported"},
        {"process = soundfile(\"a\", 1);", "soundfile is not supported"},
        {"process = par(i, 65, i);", "the limit is 64 channels"},
        {"process = par(i, 65, _) :> _;", "the limit is 64 channels"},
        {"process = rwtable(0, 0.0, int, _, 0);", "size must be above 0"},
        {"process = rdtable(0, 0.5, int);", "size must be above 0"},
        {"process = rdtable(-5, 0.5, int);", "size must be above 0"},
        {"process = @(300000000);", "1 GiB of state"},
        {"process = rdtable(2000000000, 1.5, int);", "1 GiB of state"},
        {"process = rdtable(4, 7 % ((+(1) ~ _) - 2), int);", "divides an integer by zero"},
    }));
    CHECK_THAT(errorOf([text = text] { scalarTypeOf(text); }), mentions(expected));
}

TEST_CASE("an error about a huge expression stays one short line") {
    const auto error = errorOf([] { scalarTypeOf("process = par(i, 60, sin(i + _) * cos(i * _)) : _;"); });
    CHECK_THAT(error, mentions("sequential composition"));
    CHECK(error.size() < 800);
    CHECK(error.find('\n') == std::string::npos);
}

TEST_CASE("libfaust sees the staged files, and errors use their names") {
    const auto compileWith = [](const std::string& library, const std::string& fault) {
        return faust::compile(faust::StagedSources({{"main.dsp", "\nimport(\"x\"); process = a;", {1}, ""},
                                                    {"my lib.lib", library, {}, fault}}),
                              48000);
    };
    CHECK(VoicePlayer(faust::load(compileWith("a = 4;", ""))).next() == 4);
    CHECK_THAT(errorOf([&] { compileWith("\n\na = ;", ""); }), mentions("my lib.lib:3: syntax error"));
    CHECK_THAT(errorOf([&] { compileWith("\na = b;", ""); }), mentions("my lib.lib:2: undefined symbol : b"));
    CHECK(errorOf([&] { compileWith("", "it is lost"); }) == "main.dsp:2: it is lost");
}

} // namespace rabatz::test
