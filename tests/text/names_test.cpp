#include "tests/support/catch.hpp"
#include "text/decode.hpp"
#include "text/names.hpp"

namespace rabatz::text {

TEST_CASE("a misspelt name gets the nearest known one") {
    const std::vector<std::string> known{"oscillator", "gain", "lpf", "dac", "cutoff", "q"};
    CHECK(suggestion("oscilator", known) == "; did you mean oscillator?");
    CHECK(suggestion("gian", known) == "; did you mean gain?");
    CHECK(suggestion("LPF", known) == "; did you mean lpf?");
    CHECK(suggestion("cut_off", known) == "; did you mean cutoff?");
    CHECK(suggestion("d2", {"d11", "d2x", "D2"}) == "; did you mean D2?");
}

TEST_CASE("a name that is like none gets no suggestion") {
    CHECK(suggestion("reverb", {"oscillator", "gain"}).empty());
    CHECK(suggestion("x", {"q"}).empty());
    CHECK(suggestion("gain", {}).empty());
    CHECK(suggestion(std::string(1 << 20, 'a'), {std::string(1 << 20, 'b')}).empty());
}

TEST_CASE("an excerpt is short and ends between characters") {
    CHECK(excerpt("short") == "short");
    for (const std::string start : {"", "a", "ab"}) {
        auto text = start;
        for (int i = 0; i < 1000; ++i)
            text += "€";
        const auto cut = excerpt(text);
        CHECK(cut.size() < 130);
        CHECK(cut.ends_with("€..."));
        CHECK(validUtf8Length(cut) == cut.size());
    }
}

} // namespace rabatz::text
