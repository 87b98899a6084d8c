#pragma once

#include "signal/graph/document.hpp"

#include <nlohmann/json_fwd.hpp>

namespace rabatz::signal::graph {

using Json = nlohmann::json;

/// Throws GraphError with the line and the column.
Json parseJson(std::string_view text);

/// Reads the fields of one JSON object, and refuses what does not fit with the object's place.
class JsonObject {
public:
    JsonObject(const Json& value, std::string place);

    void setPlace(std::string place) { place_ = std::move(place); }
    const std::string& place() const { return place_; }
    [[noreturn]] void fail(const std::string& cause) const { refuse(place_, cause); }

    /// Refuses every other field but annotations, such as "comment".
    void allowOnly(const std::vector<std::string>& known) const;
    /// Refuses the fields that look like a slip for one that is left out.
    void refuseMisspelt(const std::vector<std::string>& known) const;

    const Json* find(std::string_view key) const;
    const Json& require(std::string_view key) const;
    /// Empty when left out.
    const Json& list(std::string_view key) const;
    std::string text(std::string_view key, std::string_view fallback) const;
    std::string name(std::string_view key) const;
    double number(std::string_view key, std::optional<double> fallback) const;
    int whole(std::string_view key, int least, std::optional<double> fallback) const;

    /// These take `key` only to name it in an error.
    std::string asName(const Json& value, std::string_view key) const;
    Argument asSignal(const Json& value, std::string_view key) const;

private:
    double asNumber(const Json& value, std::string_view key) const;
    [[noreturn]] void mismatch(const Json& value, std::string_view key, std::string_view wanted) const;

    const Json& value_;
    std::string place_;
};

} // namespace rabatz::signal::graph
