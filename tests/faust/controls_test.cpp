#include "faust/controls.hpp"
#include "tests/faust/compile_text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/play_voice.hpp"

namespace rabatz::test {
namespace {

using ControlNames = std::vector<std::string>;

ControlNames controlNamesIn(const std::vector<audio::ControlSpec>& controls) {
    ControlNames names;
    for (const auto& control : controls)
        names.push_back(control.name);
    return names;
}

} // namespace

TEST_CASE("each kind of widget is a control, with its range and unit, and a bargraph is not") {
    const auto type = scalarTypeOf(R"(process = hslider("[1] cutoff [unit:Hz][scale:log]", 800, 20, 9000, 1)
        + vslider("v", -1, -2, 2, 1) + nentry("n", 3, 0, 1e40, 1) + button("b") + checkbox("c d")
        : hbargraph("meter", 0, 1);)");
    const auto& controls = type->info().controls;
    REQUIRE(controlNamesIn(controls) == ControlNames{"b", "c d", "cutoff", "n", "v"});
    CHECK(controls[0].max == 1);
    CHECK(controls[2].unit == "Hz");
    CHECK(controls[2].min == 20);
    CHECK(controls[2].max == 9000);
    CHECK(controls[3].max == std::numeric_limits<float>::max());
    VoicePlayer voice(type);
    CHECK(voice.next() == 802);
    CHECK(voice.set("cutoff", 100).set("c d", 1).next() == 103);
}

TEST_CASE("a gate in two groups is one control, and a gain in two groups is two") {
    const auto type = scalarTypeOf(R"(part = button("gate") * hslider("gain", 1, 0, 9, 1);
        process = hgroup("synth", vgroup("left", part) + 10 * vgroup("right", part));)");
    REQUIRE(controlNamesIn(type->info().controls) == ControlNames{"gate", "left/gain", "right/gain"});
    CHECK(VoicePlayer(type).set("gate", 1).set("right/gain", 2).next() == 21);
}

TEST_CASE("freq is shared only in a program that has a gate") {
    std::vector<faust::Widget> widgets{{{"low"}, "freq", "", 100, 20, 500},
                                       {{"high"}, "freq", "", 900, 500, 9000}};
    CHECK(controlNamesIn(faust::nameControls(widgets).controls) == ControlNames{"high/freq", "low/freq"});
    widgets.push_back({{}, "gate", "", 0, 0, 1});
    const auto named = faust::nameControls(widgets);
    REQUIRE(controlNamesIn(named.controls) == ControlNames{"freq", "gate"});
    CHECK(named.controlOfWidget == std::vector<int>{0, 0, 1});
    CHECK(named.controls[0].min == 20);
    CHECK(named.controls[0].max == 9000);
}

TEST_CASE("control names depend neither on the widgets' order nor on a root group") {
    const ControlNames expected{"a/b/x", "a/x", "x"};
    CHECK(controlNamesIn(
              faust::nameControls({{{}, "x", ""}, {{"a"}, "x", ""}, {{"a", "[2]b"}, "x", ""}}).controls) ==
          expected);
    CHECK(controlNamesIn(
              faust::nameControls({{{"r", "a", "b"}, "x", ""}, {{"r"}, "x", ""}, {{"r", "a"}, "x", ""}})
                  .controls) == expected);
}

} // namespace rabatz::test
