#include "ipc/messages/fields.hpp"

#include "text/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <unordered_set>

namespace rabatz::ipc {
namespace {

std::string_view takeFieldName(std::string_view& names) {
    const auto name = names.substr(0, names.find(' '));
    names.remove_prefix(std::min(names.size(), name.size() + 1));
    return name;
}

/// From 1, or 0 when `name` is not among `names`.
int fieldNumber(std::string_view name, std::string_view names) {
    for (int number = 1; !names.empty(); ++number)
        if (takeFieldName(names) == name)
            return number;
    return 0;
}

std::string describeUnknownField(std::string_view name, std::string_view known) {
    std::vector<std::string> names;
    while (!known.empty())
        names.emplace_back(takeFieldName(known));
    return "unknown field, ignored" + text::suggestion(name, names);
}

} // namespace

void Reading::warn(json::Value where, std::string_view text) {
    if (hasRoomForWarning())
        warnings.push_back(fmt::format("{}: {}", json::shortPlace(where.place()), text));
    else
        ++warningsLeftOut;
}

Fields::Fields(json::Value object, std::string_view tag, std::string_view known, Reading& reading,
               bool isMessage)
    : object_(object.object()), tag_(tag), known_(known), reading_(reading) {
    unsigned seen = 0;
    for (const auto member : object_) {
        const auto name = member.key();
        const int number = fieldNumber(name, known);
        if (number > 0 || (name == tag && !tag.empty())) {
            if ((seen & 1U << number) != 0)
                reading.warn(member, "given twice; the last one counts");
            seen |= 1U << number;
        } else if (name == "at") {
            if (!isMessage || reading.scoreFolder == nullptr)
                reading.warn(member, "ignored; only a whole message in a score has a time");
        } else {
            reading.warn(member, reading.hasRoomForWarning() ? describeUnknownField(name, known) : "");
        }
    }
}

json::Value Fields::operator[](std::string_view name) const {
    if (const auto found = object_.find(name))
        return *found;
    return requiredField(object_, name, fmt::format("{} {} at", tag_, known_));
}

std::optional<json::Value> Fields::optional(std::string_view name) const {
    const auto found = object_.find(name);
    return found && !found->isNull() ? found : std::nullopt;
}

json::Value requiredField(json::Value object, std::string_view name, std::string_view known) {
    if (const auto found = object.find(name))
        return *found;
    const std::vector<std::string> wanted{std::string(name)};
    const auto below = fmt::format(".{}", name);
    for (const auto member : object)
        if (fieldNumber(member.key(), known) == 0 && !text::suggestion(member.key(), wanted).empty())
            object.fail(fmt::format("missing field; there is {:?}, did you mean {}?", member.key(), name),
                        below);
    object.fail("missing field", below);
}

void refuseUnknown(json::Value value, std::string_view what, const std::vector<std::string>& names) {
    const auto given = value.name();
    auto help = text::suggestion(given, names);
    if (help.empty())
        help = fmt::format("; the known ones are {}", fmt::join(names, ", "));
    value.fail(fmt::format("unknown {}: {}{}", what, text::excerpt(given), help));
}

std::size_t readChoice(json::Value value, std::string_view what, std::span<const std::string_view> names) {
    const auto found = std::find(names.begin(), names.end(), value.string());
    if (found == names.end())
        refuseUnknown(value, what, std::vector<std::string>(names.begin(), names.end()));
    return found - names.begin();
}

std::vector<json::Value> namedMembers(json::Value object, Reading& reading) {
    std::vector<json::Value> members;
    for (const auto member : object.object()) {
        if (member.key().empty() || member.key().find('\0') != std::string_view::npos)
            object.fail("a name must not be empty or hold a zero byte");
        members.push_back(member);
    }
    std::unordered_set<std::string_view> later;
    const auto isRepeated = [&](json::Value member) {
        const bool repeated = !later.insert(member.key()).second;
        if (repeated)
            reading.warn(member, "given twice; the last one counts");
        return repeated;
    };
    if (members.size() > 1)
        members.erase(members.begin(), std::remove_if(members.rbegin(), members.rend(), isRepeated).base());
    return members;
}

Rational readRational(json::Value value) {
    if (value.kind() != json::Value::Kind::list || value.size() != 2)
        value.expected("a fraction [numerator, denominator] such as [3, 2]");
    auto term = value.begin();
    const auto numerator = term.integer();
    const auto denominator = (++term).integer();
    if (denominator <= 0)
        value.fail(fmt::format("the denominator must be above 0, not {}", denominator));
    return {numerator, denominator};
}

ControlValues readControls(const Fields& fields) {
    ControlValues controls;
    if (const auto given = fields.optional("controls"))
        for (const auto member : namedMembers(*given, fields.reading()))
            controls.emplace_back(member.key(), member.number());
    return controls;
}

int readMidiChannel(json::Value value) {
    return static_cast<int>(value.integer(0, 15));
}

int readMidiByte(json::Value value) {
    return static_cast<int>(value.integer(0, 127));
}

} // namespace rabatz::ipc
