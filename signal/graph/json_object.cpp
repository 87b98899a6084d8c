#include "signal/graph/json_object.hpp"

#include "text/names.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cfloat>
#include <climits>
#include <cmath>

namespace rabatz::signal::graph {
namespace {

[[noreturn]] void refuseText(std::string_view text, std::size_t offset, const std::string& cause) {
    std::size_t line = 1;
    std::size_t column = 1;
    for (const unsigned char c : text.substr(0, offset)) {
        line += c == '\n';
        column = c == '\n' ? 1 : column + ((c & 0xC0) != 0x80);
    }
    refuse(fmt::format("line {}, column {}", line, column), cause);
}

/// Runs before the parser, which would first build all the levels, and would take a NUL for the end.
void checkBytes(std::string_view text) {
    int depth = 0;
    bool inString = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (c == '\0')
            refuseText(text, i, "not valid JSON: a NUL byte");
        if (c == '"')
            inString = !inString;
        else if (inString)
            i += c == '\\';
        else if (c == ']' || c == '}')
            --depth;
        else if ((c == '[' || c == '{') && ++depth > maxJsonDepth)
            refuseText(text, i, fmt::format("nesting is past the limit of {} JSON levels", maxJsonDepth));
    }
}

/// The parser's own words, less its prefix and its echo of the input, which may be huge or no text.
std::string syntaxCause(std::string message) {
    if (const auto dash = message.find(" - "); dash != std::string::npos)
        message.erase(0, dash + 3);
    if (const auto echo = message.find("; last read: "); echo != std::string::npos)
        message.erase(echo);
    return message;
}

std::string_view syntaxHint(std::string_view text, std::size_t offset) {
    const std::string_view rest = text.substr(offset);
    if (text.find_first_not_of(" \t\r\n") == std::string_view::npos)
        return "the text is empty";
    if (rest.starts_with("```"))
        return "a Markdown fence stands around the graph";
    if (rest.starts_with("NaN") || rest.starts_with("Infinity"))
        return "JSON has no NaN or Infinity; use a finite number";
    if (rest.starts_with('/') || rest.starts_with('#'))
        return "JSON has no comments; use a \"comment\" field";
    if (rest.starts_with('\'') || rest.starts_with("\u201C") || rest.starts_with("\u201D"))
        return "text goes in straight double quotes";
    if (rest.starts_with("\u00A0"))
        return "a no-break space stands for a space";
    const auto before = text.substr(0, offset).find_last_not_of(" \t\r\n");
    if ((rest.starts_with(']') || rest.starts_with('}')) && before != std::string_view::npos &&
        text[before] == ',')
        return "no comma may follow the last entry";
    return {};
}

bool isAnnotation(std::string_view key) {
    return key.starts_with('_') || key.starts_with('$') || key == "comment" || key == "description" ||
           key == "label";
}

Json unquoted(const std::string& text) {
    const bool isNumeric = text.find_first_not_of("0123456789+-.eE") == std::string::npos;
    return isNumeric ? Json::parse(text, nullptr, false) : Json();
}

std::string kindOf(const Json& value) {
    if (value.is_string())
        return "the text " + quote(value.get_ref<const std::string&>());
    if (value.is_structured())
        return value.is_array() ? "a list" : "an object";
    return value.dump();
}

} // namespace

Json parseJson(std::string_view text) {
    if (text.size() > maxTextBytes)
        refuse("the graph", fmt::format("its text is past the limit of {} MiB", maxTextBytes >> 20));
    if (text.starts_with("\uFEFF"))
        text.remove_prefix(3);
    checkBytes(text);
    try {
        return Json::parse(text);
    } catch (const Json::parse_error& error) {
        const std::size_t offset = std::min(std::max<std::size_t>(error.byte, 1) - 1, text.size());
        const std::string_view hint = syntaxHint(text, offset);
        refuseText(text, offset,
                   "not valid JSON: " + (hint.empty() ? syntaxCause(error.what()) : std::string(hint)));
    } catch (const Json::out_of_range& error) {
        // This error has no position, but it quotes the number.
        const std::string_view message = error.what();
        const auto start = message.find('\'') + 1;
        const std::string_view number = message.substr(start, message.size() - start - 1);
        refuseText(text, text.find(number), "the number " + text::excerpt(number) + " is too large");
    }
}

JsonObject::JsonObject(const Json& value, std::string place) : value_(value), place_(std::move(place)) {
    if (!value.is_object())
        fail("must be a JSON object, not " + kindOf(value));
}

void JsonObject::allowOnly(const std::vector<std::string>& known) const {
    for (const auto& entry : value_.get_ref<const Json::object_t&>()) {
        const std::string& key = entry.first;
        if (isAnnotation(key) || std::find(known.begin(), known.end(), key) != known.end())
            continue;
        const std::string hint = text::suggestion(key, known);
        fail("unknown field " + quote(key) +
             (hint.empty() ? fmt::format("; its fields are {}", fmt::join(known, ", ")) : hint));
    }
}

void JsonObject::refuseMisspelt(const std::vector<std::string>& known) const {
    std::vector<std::string> absent;
    std::copy_if(known.begin(), known.end(), std::back_inserter(absent),
                 [&](const std::string& key) { return !value_.contains(key); });
    for (const auto& entry : value_.get_ref<const Json::object_t&>()) {
        const std::string& key = entry.first;
        if (isAnnotation(key) || std::find(known.begin(), known.end(), key) != known.end())
            continue;
        if (const std::string hint = text::suggestion(key, absent); !hint.empty())
            fail("unknown field " + quote(key) + hint);
    }
}

const Json* JsonObject::find(std::string_view key) const {
    const auto found = value_.find(std::string(key));
    return found == value_.end() ? nullptr : &*found;
}

const Json& JsonObject::require(std::string_view key) const {
    const Json* value = find(key);
    if (value == nullptr)
        fail("the field " + quote(key) + " is missing");
    return *value;
}

const Json& JsonObject::list(std::string_view key) const {
    static const Json none = Json::array();
    const Json* value = find(key);
    if (value != nullptr && !value->is_array())
        mismatch(*value, key, "a list");
    return value != nullptr ? *value : none;
}

std::string JsonObject::text(std::string_view key, std::string_view fallback) const {
    const Json* value = find(key);
    if (value != nullptr && !value->is_string())
        mismatch(*value, key, "text");
    return value != nullptr ? value->get<std::string>() : std::string(fallback);
}

std::string JsonObject::name(std::string_view key) const {
    return asName(require(key), key);
}

double JsonObject::number(std::string_view key, std::optional<double> fallback) const {
    return fallback && find(key) == nullptr ? *fallback : asNumber(require(key), key);
}

int JsonObject::whole(std::string_view key, int least, std::optional<double> fallback) const {
    const double value = number(key, fallback);
    if (value != std::floor(value) || value < least)
        fail(fmt::format("{} must be a whole number from {} up, not {}", quote(key), least, value));
    // Anything this large is past a limit, which is named where it is checked.
    return static_cast<int>(std::min<double>(value, INT_MAX));
}

std::string JsonObject::asName(const Json& value, std::string_view key) const {
    if (!value.is_string() || value.get_ref<const std::string&>().empty())
        mismatch(value, key, "a name");
    const auto& name = value.get_ref<const std::string&>();
    if (name.size() > maxNameBytes)
        fail(fmt::format("the name {} is past the limit of {} bytes", quote(name), maxNameBytes));
    if (name.find('\0') != std::string::npos)
        fail("the name " + quote(name) + " holds a NUL character");
    return name;
}

Argument JsonObject::asSignal(const Json& value, std::string_view key) const {
    if (value.is_string())
        return {Argument::Source::Name, 0, 0, asName(value, key)};
    if (!value.is_number() && !value.is_boolean())
        mismatch(value, key, "a number or an id");
    return {Argument::Source::Number, 0, asNumber(value, key), {}};
}

double JsonObject::asNumber(const Json& value, std::string_view key) const {
    if (value.is_boolean())
        return value.get<bool>() ? 1 : 0;
    // gen-dsp takes a quoted number where no id can stand.
    const Json plain = value.is_string() ? unquoted(value.get_ref<const std::string&>()) : Json();
    if (!value.is_number() && !plain.is_number())
        mismatch(value, key, "a number");
    const auto number = (value.is_number() ? value : plain).get<double>();
    if (std::abs(number) > FLT_MAX)
        fail(fmt::format("{} is {}, which is too large for a 32-bit float", quote(key), number));
    return number;
}

void JsonObject::mismatch(const Json& value, std::string_view key, std::string_view wanted) const {
    fail(fmt::format("{} must be {}, not {}", quote(key), wanted, kindOf(value)));
}

} // namespace rabatz::signal::graph
