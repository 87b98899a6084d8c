#include "ipc/json/syntax_error.hpp"

#include "ipc/json/document.hpp"
#include "text/decode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace rabatz::ipc::json {
namespace {

/// The mistakes that people and other languages make, by what stands where the parser stopped.
std::string_view commonMistake(std::string_view rest) {
    static constexpr std::array<std::pair<std::string_view, std::string_view>, 14> mistakes{{
        {"```", "a Markdown fence; leave it out"},
        {"NaN", "numbers must be finite, not NaN"},
        {"Infinity", "numbers must be finite, not Infinity"},
        {"True", "write true in lower case"},
        {"False", "write false in lower case"},
        {"None", "write null, not None"},
        {"'", "strings take double quotes, not single ones"},
        {"“", "strings take plain double quotes, not curly ones"},
        {"”", "strings take plain double quotes, not curly ones"},
        {"\u00A0", "a no-break space; use a plain space"},
        {"\u2212", "a typographic minus sign; use a hyphen"},
        {"//", "JSON has no comments; in a score they start with #"},
        {"/*", "JSON has no comments; in a score they start with #"},
        {".", "a number needs a digit before its point"},
    }};
    for (const auto& [start, advice] : mistakes)
        if (rest.starts_with(start))
            return advice;
    return "";
}

/// A report reads "... syntax error while parsing X - CAUSE[; last read: 'TOKEN'][; expected Y]".
std::string_view reportedCause(std::string_view report) {
    const auto dash = report.find(" - ");
    if (dash != std::string_view::npos)
        report.remove_prefix(dash + 3);
    return report.substr(0, std::min<std::size_t>(report.find("; last read:"), 200));
}

std::string causeAt(std::string_view text, std::size_t offset, std::string_view report) {
    if (report.find("number overflow") < 60)
        return "the number is too large";
    const auto cause = reportedCause(report);
    if (cause.starts_with("unexpected end of input"))
        return "the message ends too early; is a closing } or ] missing?";
    if (cause.starts_with("invalid string: missing closing quote"))
        return "a string has no closing quote on its line";
    if (cause.starts_with("invalid string"))
        return std::string(cause);
    const auto rest = text.substr(offset);
    if (const auto advice = commonMistake(rest); !advice.empty())
        return std::string(advice);
    if ((rest.starts_with('}') || rest.starts_with(']')) && offset > 0) {
        const auto before = text.find_last_not_of(" \t\r\n", offset - 1);
        if (before != std::string_view::npos && text[before] == ',')
            return fmt::format("a comma must not come before {}", rest[0]);
    }
    if (cause.starts_with("invalid literal"))
        return "unexpected text; names and strings take double quotes";
    return std::string(cause);
}

} // namespace

std::string describeSyntaxError(std::string_view text, std::size_t firstLine, std::size_t bytesRead,
                                std::string_view report, const std::string& place) {
    auto offset = std::min(std::max<std::size_t>(bytesRead, 1) - 1, text.size());
    std::string cause;
    if (const auto valid = text::validUtf8Length(text); valid <= offset && valid < text.size()) {
        offset = valid;
        cause = fmt::format("byte 0x{:02X} is not UTF-8; use the UTF-8 encoding",
                            static_cast<unsigned char>(text[valid]));
    } else {
        cause = causeAt(text, offset, report);
    }

    const auto before = text.substr(0, offset);
    const auto lineSoFar = before.substr(before.rfind('\n') + 1);
    const auto startsCharacter = [](char byte) { return (byte & 0xC0) != 0x80; };
    auto where =
        fmt::format("column {}", 1 + std::count_if(lineSoFar.begin(), lineSoFar.end(), startsCharacter));
    if (text.find('\n') != std::string_view::npos)
        where = fmt::format("line {}, {}", firstLine + std::count(before.begin(), before.end(), '\n'), where);
    if (!place.empty())
        where += fmt::format(" (in {})", shortPlace(place));
    return fmt::format("invalid JSON at {}: {}", where, cause);
}

} // namespace rabatz::ipc::json
