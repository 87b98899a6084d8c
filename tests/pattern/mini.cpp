#include "tests/pattern/trees.hpp"

#include <map>

namespace rabatz::pattern::test {
namespace {

using Target = MiniTarget::Kind;

void checkAlike(const std::string& text, const std::string& plain) {
    CAPTURE(text, plain);
    CHECK(show(notation(text), -6, 12) == show(notation(plain), -6, 12));
}

std::vector<Value> playedBy(const Tree& tree, Rational to = 1) {
    const Pattern pattern(tree);
    std::vector<Value> values;
    for (const Event& event : eventsOf(pattern, 0, to))
        values.push_back(pattern.values().at(event.value));
    return values;
}

} // namespace

TEST_CASE("mini-notation divides the cycle") {
    CHECK(show(notation("0.5 ~ - [-2 1e3]")) == "0.5:0..1/4 -2:3/4..7/8 1000:7/8..1");
    CHECK(show(notation("1, 2 3")) == "1:0..1 2:0..1/2 3:1/2..1");
    CHECK(show(notation("1@1.5 2")) == "1:0..3/5 2:3/5..1");
    CHECK(show(notation("<1@2 2>"), 0, 4) == "1:0..2 2:2..3 1:3..5");
    CHECK(show(notation("1*1.5")) == "1:0..2/3 1:2/3..4/3");
    CHECK(show(notation("[1 2]/4"), 0, 4) == "1:0..2 2:2..4");
    CHECK(show(notation("1(3,8,2)")) == show(euclid(3, 8, 2)));
}

TEST_CASE("the short forms of mini-notation mean their long forms") {
    checkAlike("1!3 2", "1 1 1 2");
    checkAlike("1 ! ! 2", "1 1 1 2");
    checkAlike("<1 2>!2 3", "<1 2> <1 2> 3");
    checkAlike("<1!2 2>", "<1 1 2>");
    checkAlike("1!2@2 3", "[1 1]@3 3");
    checkAlike("1!0 2", "2");
    checkAlike("1 _ _ 2", "1@3 2");
    checkAlike("1 2 . 3 4 5", "[1 2] [3 4 5]");
    checkAlike("0 .. 3 7", "[0 1 2 3] 7");
    checkAlike("1..-1", "1 0 -1");
    checkAlike("<1 2, 3 4 5>", "[1 2]/2, [3 4 5]/3");
    checkAlike("{1 2 3, 4 5}", "1 2 3, [4 5]*1.5");
    checkAlike("{1 2 3}%4", "[1 2 3]*4%3");
    checkAlike("1*0 2", "~ 2");
    checkAlike("\xEF\xBB\xBF 1\t[\r\n2 ]\xC2\xA0* 2 ", "1 2*2");
}

TEST_CASE("arguments may be patterns") {
    checkAlike("1*<2 3 ~>", "<1*2 1*3 ~>");
    checkAlike("1*[2 4]", "1 [1 1]");
    checkAlike("1*[1,2]", "1, 1*2");
    checkAlike("1(<3 9>,<8 16>,<0 1>)", "<1(3,8) 1(9,16,1)>");
    checkAlike("{1 2}%<2 4>", "<[1 2] [1 2 1 2]>");
    CHECK(show(notation("[1 2]/<1 2>"), 0, 2) == "1:0..1/2 2:1/2..1 2:1..2");
}

TEST_CASE("a Euclidean rhythm plays what its step holds on each pulse") {
    CHECK(show(notation("[1 2](3,8)")) == "1:0..1/8 1:3/8..1/2 2:3/4..7/8");
    CHECK(show(notation("[~ [1,2]](2,4)")) == "1:1/2..3/4 2:1/2..3/4");
    CHECK(show(rev(notation("[1 2 3](2,2)"))) == "3:0..1/2 2:1/2..1");
}

TEST_CASE("chance in mini-notation has the stated odds, and each sign draws for itself") {
    const auto shares = [](const char* text) {
        std::map<double, double> counts;
        for (const Value& value : playedBy(notation(text), 10'000))
            counts[std::get<Control>(value).value] += 1e-4;
        return counts;
    };
    CHECK(shares("1?")[1] == Approx(0.5).margin(0.02));
    CHECK(shares("1?0.2")[1] == Approx(0.8).margin(0.02));
    CHECK(shares("1??")[1] == Approx(0.25).margin(0.02));
    for (const double value : {1, 2, 3})
        CHECK(shares("1 | 2 | 3")[value] == Approx(1.0 / 3).margin(0.02));
    CHECK(countOf(notation("[1|2]*4"), 0, 100) == 400);
    checkAlike("[1|2]*4?", " [ 1 | 2 ]*4? ");
}

TEST_CASE("the node target plays notes and hits") {
    Tree tree = notation("c4 cs4 C#4 ef3 eb3 bb a c-1 fss2 60.5 x [c4 .. d4]", Target::Node);
    tree.target.controls = {{"cutoff", 900}};
    tree.target.legato = 0.5;
    std::vector<Value> expected;
    for (const auto note :
         std::vector<std::optional<double>>{60, 61, 61, 51, 51, 58, 57, 0, 43, 60.5, {}, 60, 61, 62})
        expected.emplace_back(Play{"v", note, {}, {{"cutoff", 900}}, 0.5});
    CHECK(playedBy(tree) == expected);
}

TEST_CASE("the sampler target plays names, with their numbers") {
    std::vector<std::string> names;
    for (const Value& value :
         playedBy(notation("[bd bd:3 808 hi_hat-2 [a b]:<1 2> \xC3\xA9]*2", Target::Sampler)))
        names.push_back(std::get<Play>(value).sample.value_or(""));
    CHECK(fmt::format("{}", fmt::join(names, " ")) ==
          "bd bd:3 808 hi_hat-2 a:1 b:1 \xC3\xA9 bd bd:3 808 hi_hat-2 a:2 b:2 \xC3\xA9");
}

TEST_CASE("the channel target plays MIDI notes with no length of their own") {
    Tree tree = notation("a4 127", Target::Channel);
    tree.target.channel = 9;
    CHECK(playedBy(tree) == std::vector<Value>{Note{9, 69, 100, {}}, Note{9, 127, 100, {}}});
}

TEST_CASE("a fault in mini-notation is given with its column") {
    struct Fault {
        const char* text;
        const char* message;
        Target target = Target::Label;
    };
    for (const Fault& fault : std::vector<Fault>{
             {"", "column 1: expected a step, but the text ends"},
             {"1 [2", "column 5: the text ends before the ']' that closes '['"},
             {"<1 2]", "column 5: expected '>', but found ']'"},
             {"1 2)", "column 4: expected a step, but found ')'"},
             {"1 []", "column 4: expected a step"},
             {"_ 1", "column 1: expected a step"},
             {"1 \x01", "column 3: expected a step, but found the control character 1"},
             {"1*", "column 3: expected a speed after '*'"},
             {"1*<2 -1>", "column 6: a speed must be a number of 0 or more, not '-1'"},
             {"1 kick", "column 3: 'kick' is not a number"},
             {"1 nan", "column 3: 'nan' is not a number"},
             {"1(3)", "column 4: expected ',' and the number of steps"},
             {"1(5,0)", "column 5: a Euclidean rhythm needs at least one step"},
             {"1(9,8)", "column 3: a Euclidean rhythm cannot have more pulses"},
             {"1(1.5,8)", "column 3: a number of pulses must be a whole number"},
             {"1!1.5", "column 2: a number of repeats must be whole"},
             {"1@-2", "column 3: a length must be"},
             {"1?2", "column 2: a probability must be from 0 to 1"},
             {"1, 2 | 3", "column 6: ',' and '|' cannot be mixed"},
             {"[1 2] .. 3", "column 7: '..' needs a plain number"},
             {"2 1*1000000000", "column 4: the pattern has more than 100,000 events"},
             {"c4:1", "column 3: ':' can only follow a sample's name", Target::Node},
             {"c4 h4", "column 4: 'h4' is not a note name", Target::Node},
             {"60 440", "column 4: '440' is outside the MIDI notes", Target::Channel},
             {"60.5", "column 1: '60.5' is not a whole MIDI note", Target::Channel},
             {"\xC3\xA9\xC3\xA9 bd:x", "column 7: a sample's number must be", Target::Sampler}})
        CHECK_THAT(refusalOf(notation(fault.text, fault.target)),
                   mentions(std::string(".text: ") + fault.message));
    CHECK(refusalOf(notation(std::string(10'000, 'z'))).size() < 100);
}

} // namespace rabatz::pattern::test
