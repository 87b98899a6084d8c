#pragma once

#include "ipc/json/document.hpp"

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rabatz::ipc::json {

/// Writes compact JSON on one line, and places the commas.
class Writer {
public:
    Writer& beginObject() { return open('{'); }
    Writer& endObject() { return close('}'); }
    Writer& beginList() { return open('['); }
    Writer& endList() { return close(']'); }
    Writer& key(std::string_view name);

    /// Bytes that are not UTF-8 become U+FFFD.
    Writer& value(std::string_view text);
    Writer& value(const char* text) { return value(std::string_view(text)); }
    /// The shortest text that reads back the same, always with a point or an exponent; null if not finite.
    Writer& value(double number);
    Writer& value(Value parsed);
    template <std::integral Integer>
    Writer& value(Integer number) {
        if constexpr (std::same_as<Integer, bool>)
            return raw(number ? "true" : "false");
        else
            return raw(std::to_string(number));
    }
    /// None becomes null.
    template <typename T>
    Writer& value(const std::optional<T>& maybe) {
        return maybe ? value(*maybe) : raw("null");
    }
    /// For a number that may have been a float: 0.1f is written 0.1, not 0.10000000149011612.
    Writer& level(double number);
    /// A value that is JSON already.
    Writer& raw(std::string_view json);

    template <typename T>
    Writer& field(std::string_view name, const T& content) {
        return key(name).value(content);
    }
    template <typename T>
    Writer& fieldIfSet(std::string_view name, const std::optional<T>& maybe) {
        return maybe ? field(name, *maybe) : *this;
    }
    template <typename Range>
    Writer& listField(std::string_view name, const Range& items) {
        key(name).beginList();
        for (const auto& item : items)
            value(item);
        return endList();
    }

    std::size_t size() const { return text_.size(); }
    std::string take() { return std::move(text_); }
    /// Closes the outer object and ends the line.
    std::string finishLine() { return std::move(text_ += "}\n"); }

private:
    Writer& open(char bracket);
    Writer& close(char bracket);

    std::string text_;
    bool afterValue_ = false;
};

} // namespace rabatz::ipc::json
