#include "tests/engine/library/library_rig.hpp"

#include <atomic>

namespace rabatz::test {
namespace {

using engine::Language;
using engine::Voicing;

std::string asUtf16File(std::string_view ascii) {
    std::string bytes = "\xff\xfe";
    for (const char c : ascii)
        bytes.append({c, '\0'});
    return bytes;
}

struct ForcedLanes {
    explicit ForcedLanes(const char* value) { setenv("RABATZ_LANES", value, 1); }
    ~ForcedLanes() { unsetenv("RABATZ_LANES"); }
};

} // namespace

TEST_CASE_METHOD(LibraryRig, "load sees a file as it is at that moment") {
    home.write("dsp/a.dsp", "process = 1;");
    start();
    CHECK(!isListed("faust:a"));
    const auto first = load("faust:a").get();
    CHECK(isListed("faust:a"));
    home.write("dsp/a.dsp", "process = 1;");
    REQUIRE(isReady(load("faust:a")));
    CHECK(load("faust:a").get() == first);
    CHECK(library->takeChanged().empty());

    home.write("dsp/a.dsp", "process = 2;");
    CHECK(level("faust:a") == 2);
    CHECK(library->takeChanged() == std::vector<std::string>{"faust:a"});
    CHECK_THAT(error("faust:kik"), mentions("did you mean"));
}

TEST_CASE_METHOD(LibraryRig, "a broken or deleted file keeps its last good version, in either voicing") {
    home.write("dsp/a.dsp", "process = oops;");
    start();
    CHECK_THAT(error("faust:a"), mentions("a.dsp:1: undefined symbol : oops"));
    CHECK(!isListed("faust:a"));
    home.write("dsp/a.dsp", "process = 1;");
    const auto good = load("faust:a").get();
    CHECK(library->problems().empty());

    home.write("dsp/a.dsp", GENERATE(as<std::string>(), "process = ;", crashingFaust, "\xff\xfe\x01"));
    CHECK(load("faust:a").get() == good);
    REQUIRE(library->problems().size() == 1);
    CHECK_THAT(library->problems()[0], mentions("a.dsp"));
    CHECK(VoicePlayer(library->load("faust:a", Voicing::many).get()).next() == 1);

    std::filesystem::remove(home / "dsp/a.dsp");
    CHECK(load("faust:a").get() == good);
    CHECK(library->problems().empty());
}

TEST_CASE_METHOD(LibraryRig, "sources and libraries work as editors save them") {
    home.write("dsp/My Pad.DSP", asUtf16File("import(\"lib/my lib.lib\"); // note\r\nprocess = a + b;\r\n"));
    home.write("dsp/lib/my lib.lib", "\xef\xbb\xbf// caf\xc3\xa9\rimport(\"next.lib\");\ra = 1;");
    home.write("dsp/lib/next.lib", "// caf\xe9\nimport(\"../lib/my lib.lib\"); b = 2;");
    home.write("dsp/g.json", asUtf16File(halvingGraph));
    start();
    CHECK(level("faust:My Pad") == 3);
    CHECK(level("graph:g") == 0.5F);
}

TEST_CASE_METHOD(LibraryRig, "a missing import is an error only where it is used") {
    home.write("dsp/a.dsp", "unused = library(\"gone.lib\"); process = 1;");
    home.write("dsp/b.dsp", "\nimport(\"stdfast.lib\"); process = 1;");
    start();
    CHECK(level("faust:a") == 1);
    CHECK_THAT(error("faust:b"),
               mentions("b.dsp:2: cannot find the imported file stdfast.lib; did you mean"));
}

TEST_CASE_METHOD(LibraryRig,
                 "a file wins over a bundled instrument, which no library of the user's can break") {
    home.write("dsp/stdfaust.lib", "nonsense");
    start();
    CHECK(isListed("faust:hat"));
    CHECK(load("faust:hat").get()->info().findControl("gate") >= 0);
    home.write("dsp/hat.dsp", "process = 5;");
    CHECK(level("faust:hat") == 5);
}

TEST_CASE_METHOD(LibraryRig, "the same text gives the same type until an import changes") {
    home.write("dsp/a.lib", "a = 1;");
    start();
    const auto compile = [this](const std::string& text) {
        return library->compile("mine", {Language::faust, text}, Voicing::single).get();
    };
    const std::string text = "import(\"a.lib\"); process = a;";
    auto first = compile(text);
    CHECK(compile(text) == first);
    home.write("dsp/a.lib", "a = 2;");
    CHECK(VoicePlayer(compile(text)).next() == 2);
    CHECK_THAT(errorOf([&] { compile("\nprocess = ;"); }), mentions("mine:2: syntax error"));

    const std::weak_ptr<const audio::NodeType> dropped = std::exchange(first, nullptr);
    CHECK(comesTrue([&] { return dropped.expired(); }));
}

TEST_CASE_METHOD(LibraryRig, "many voices run in lanes, or say why not") {
    const auto manyOf = [this](Language language, const std::string& text) {
        return library->compile("mine", {language, text}, Voicing::many).get();
    };
    const std::string level = R"(process = hslider("x", 0.5, 0, 1, 0.1);)";
    start();
    for (const auto& type : {manyOf(Language::faust, level), manyOf(Language::graph, halvingGraph)}) {
        CHECK(type->info().backend == "lanes");
        CHECK(type->info().lanes >= 4);
        CHECK(VoicePlayer(type).next() == 0.5F);
    }
    const auto scalar = manyOf(Language::faust, "process = fvariable(int count, <math.h>);");
    CHECK(scalar->info().backend == "libfaust");
    CHECK_THAT(scalar->info().backendReason, mentions("block size"));
    CHECK_THAT(errorOf([&] { manyOf(Language::faust, "process = oops;"); }), mentions("mine:1: undefined"));

    for (const char* lanes : {"1", "32"}) {
        const ForcedLanes forced(lanes);
        start();
        CHECK(manyOf(Language::faust, level)->info().lanes == std::stoi(lanes));
    }
    const ForcedLanes forced("3");
    CHECK_THAT(errorOf([this] { start(); }), mentions("RABATZ_LANES must be"));
}

TEST_CASE_METHOD(LibraryRig, "hung compiles hold up neither other compiles nor the library's end") {
    home.write("dsp/hung.dsp", hangingFaust);
    start(true);
    const auto one = library->compile("one", {Language::faust, hangingFaust}, Voicing::many);
    home.write("dsp/a.dsp", "process = 1;");
    CHECK(level("faust:a") == 1);
    CHECK(!isReady(one));
    library.reset();
    CHECK_THAT(errorOf([&] { one.get(); }), mentions("shutting down"));
}

TEST_CASE_METHOD(LibraryRig, "mending a file that hangs the compiler ends the wait for it") {
    home.write("dsp/a.dsp", hangingFaust);
    start(true);
    const auto pending = load("faust:a");
    home.write("dsp/a.dsp", "process = 1;");
    CHECK(VoicePlayer(pending.get()).next() == 1);
}

TEST_CASE("the library wakes its owner for a finished compile and for a change") {
    ScratchFolder home;
    home.write("a.dsp", "process = 1;");
    std::atomic<int> wakes = 0;
    engine::TypeLibrary library({home.path(), "", 48000, true, [&wakes] { ++wakes; }});
    library.compile("b", {Language::faust, "process = 2;"}, Voicing::single).get();
    CHECK(comesTrue([&] { return wakes > 0 && library.readyIds().front() == "faust:a"; }));
    home.write("a.dsp", "process = 3;");
    CHECK(comesTrue([&] { return wakes > 1; }));
    CHECK(library.takeChanged() == std::vector<std::string>{"faust:a"});
}

} // namespace rabatz::test
