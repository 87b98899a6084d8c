#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"
#include "text/decode.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <random>

namespace rabatz::text {
namespace {

using namespace std::string_literals;
using test::errorOf;
using test::mentions;

template <typename Unit>
std::string bytesOfUnits(const std::basic_string<Unit>& units, bool bigEndian) {
    std::string bytes;
    for (const Unit unit : units)
        for (std::size_t i = 0; i < sizeof unit; ++i)
            bytes += static_cast<char>(unit >> 8 * (bigEndian ? sizeof unit - 1 - i : i));
    return bytes;
}

} // namespace

TEST_CASE("every Unicode encoding gives the same text") {
    const bool bigEndian = GENERATE(false, true);
    const std::size_t skipMark = GENERATE(0, 1);
    const auto expected = "// café 日本 🎹\nprocess = 0;\n"s;
    CHECK(decode(bytesOfUnits(u"\uFEFF// café 日本 🎹\r\nprocess = 0;\r\n"s.substr(skipMark), bigEndian)) ==
          expected);
    CHECK(decode(bytesOfUnits(U"\uFEFF// café 日本 🎹\r\nprocess = 0;\r\n"s.substr(skipMark), bigEndian)) ==
          expected);
    CHECK(decode("\uFEFF// café 日本 🎹\r\nprocess = 0;\r\n"s.substr(3 * skipMark)) == expected);
}

TEST_CASE("line ends and marks become plain") {
    CHECK(decode("").empty());
    CHECK(decode("a\rb\r\nc\n\rd\r") == "a\nb\nc\n\nd\n");
    CHECK(decode("\uFEFF\uFEFFa\n\uFEFFb\uFEFF") == "a\nb\uFEFF");
    CHECK(decode("a\tb\n\x1A") == "a\tb\n");
    CHECK(decode("a\0b\0\n"s) == "ab");
}

TEST_CASE("bytes of a legacy code page are refused, converted or kept") {
    const auto bytes = "one\r\n// caf\xE9 \x80 é\n"s;
    CHECK(errorOf([&] { decode(bytes); }) ==
          "line 2: byte 0xE9 is not UTF-8; save the file in the UTF-8 encoding");
    CHECK(decode(bytes, LegacyBytes::tolerate) == "one\n// café € é\n");
    CHECK(decode(bytes, LegacyBytes::keep) == "one\n// caf\xE9 \x80 é\n");
}

TEST_CASE("what is no text is refused with its line and cause") {
    CHECK_THAT(errorOf([] { decode("first\nsecond\0 and more"s); }), mentions("line 2: a zero byte"));
    CHECK_THAT(errorOf([] { decode("\x1F\x8B\x08\0"s); }), mentions("gzip"));
    CHECK_THAT(errorOf([] { decode("{\\rtf1\\ansi"); }), mentions("rich text"));
    CHECK_THAT(errorOf([] { decode("\xFF\xFE\n\0\0\xD8x\0"s); }), mentions("line 2: a broken UTF-16"));
    CHECK_THAT(errorOf([] { decode("\xFF\xFEx\0y"s); }), mentions("ends in the middle"));
    for (const auto* invalid :
         {"\xC0\x80", "\xE0\x80\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82", "\x80"})
        CHECK(validUtf8Length("é"s + invalid) == 2);
}

TEST_CASE("any bytes give clean UTF-8 or an error") {
    std::mt19937 random(1);
    const auto alphabet = "a\r\n\0\xFF\xFE\xEF\xBB\xBF\xD8\xDC\xC3\xF0\x9F"s;
    int decoded = 0;
    for (int round = 0; round < 20'000; ++round) {
        std::string bytes(random() % 9, ' ');
        for (auto& byte : bytes)
            byte = alphabet[random() % alphabet.size()];
        std::string text;
        if (!errorOf([&] { text = decode(bytes, LegacyBytes::tolerate); }).empty())
            continue;
        ++decoded;
        if (validUtf8Length(text) != text.size() || text.find_first_of("\r\0"s) != std::string::npos)
            FAIL("round " << round);
    }
    CHECK(decoded > 10'000);
}

TEST_CASE("a file is read, or named with the cause") {
    const test::ScratchFolder folder;
    CHECK(readFile(folder.write("a name.dsp", "\uFEFFone\r\n")) == "one\n");
    CHECK(readFile(folder.write("empty", "")).empty());
    CHECK(readBytes(folder.write("full", "12345"), 5) == "12345");
    CHECK_THAT(errorOf([&] { readBytes(folder / "full", 4); }),
               mentions("full: larger than the limit of 4 bytes"));
    CHECK_THAT(errorOf([&] { readFile(folder.write("old", "\n\n\xE9")); }), mentions("old:3: byte 0xE9"));
    CHECK_THAT(errorOf([&] { readFile(folder / "gone"); }), mentions("gone: no such file"));
    CHECK_THAT(errorOf([&] { readFile(folder.path()); }), mentions("is a folder"));
    REQUIRE(::mkfifo((folder / "pipe").c_str(), 0600) == 0);
    CHECK_THAT(errorOf([&] { readFile(folder / "pipe"); }), mentions("is a pipe"));
    CHECK_THAT(errorOf([&] { readFile("/dev/null"); }), mentions("is a device"));
    if (::geteuid() != 0) {
        ::chmod((folder / "full").c_str(), 0);
        CHECK_THAT(errorOf([&] { readFile(folder / "full"); }), mentions("permission denied"));
    }
}

} // namespace rabatz::text
