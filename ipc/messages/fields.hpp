#pragma once

#include "ipc/commands.hpp"
#include "ipc/json/document.hpp"

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace rabatz::ipc {

/// Patterns by their JSON, so that a score that repeats one compiles and holds it once.
using PatternCache = std::unordered_map<std::string_view, CompiledPattern>;

/// What the readers of one message share.
struct Reading {
    /// Set for a score, whose messages may have "at" and whose paths are relative to this folder.
    const std::filesystem::path* scoreFolder = nullptr;
    PatternCache* patterns = nullptr;
    std::size_t firstLine = 1;
    std::size_t maxBytes = maxLineBytes;

    std::vector<std::string> warnings;
    std::size_t warningsLeftOut = 0;
    /// What the message's patterns have cost so far.
    std::size_t patternValues = 0;
    double patternSeconds = 0;

    /// Past a few warnings, only counts them: finding a place is slow.
    void warn(json::Value where, std::string_view text);
    bool hasRoomForWarning() const { return warnings.size() < 16; }
};

/// An object whose possible fields are known. It warns of the others, and of one that is given twice.
class Fields {
public:
    /// `known` holds names between spaces. `tag` is one more, if not empty.
    Fields(json::Value object, std::string_view tag, std::string_view known, Reading& reading,
           bool isMessage = false);

    /// Throws when the field is missing.
    json::Value operator[](std::string_view name) const;
    /// A null counts as missing.
    std::optional<json::Value> optional(std::string_view name) const;

    json::Value object() const { return object_; }
    Reading& reading() const { return reading_; }

private:
    json::Value object_;
    std::string_view tag_;
    std::string_view known_;
    Reading& reading_;
};

/// Throws when `object` lacks the field, and names any other that looks like it and is not in `known`.
json::Value requiredField(json::Value object, std::string_view name, std::string_view known = "");

/// Throws "unknown WHAT: VALUE", with the nearest of `names` or else a list of them.
[[noreturn]] void refuseUnknown(json::Value value, std::string_view what,
                                const std::vector<std::string>& names);

/// The position of a string among `names`.
std::size_t readChoice(json::Value value, std::string_view what, std::span<const std::string_view> names);

/// The row of a table whose `name` the string gives.
template <typename Table>
const auto& readRow(json::Value value, std::string_view what, const Table& table) {
    const auto wanted = value.string();
    for (const auto& row : table)
        if (row.name == wanted)
            return row;
    std::vector<std::string> names;
    names.reserve(std::size(table));
    for (const auto& row : table)
        names.emplace_back(row.name);
    refuseUnknown(value, what, names);
}

/// The members of an object whose keys are names; of those with one key, the last.
std::vector<json::Value> namedMembers(json::Value object, Reading& reading);

Rational readRational(json::Value value);
ControlValues readControls(const Fields& fields);
int readMidiChannel(json::Value value);
int readMidiByte(json::Value value);

} // namespace rabatz::ipc
