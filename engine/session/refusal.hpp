#pragma once

#include "text/names.hpp"

#include <stdexcept>
#include <string>
#include <vector>

namespace rabatz::engine {

/// "unknown KIND: NAME", with the nearest known name.
inline std::string unknownName(const std::string& kind, std::string_view name,
                               const std::vector<std::string>& known) {
    return "unknown " + kind + ": " + text::excerpt(name) + text::suggestion(name, known);
}

template <typename Map>
std::vector<std::string> keysOf(const Map& map) {
    std::vector<std::string> keys;
    keys.reserve(map.size());
    for (const auto& entry : map)
        keys.push_back(entry.first);
    return keys;
}

/// Runs `action`, and puts the place in front of its refusal.
template <typename Action>
void within(const std::string& place, Action action) {
    try {
        action();
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(place + ": " + error.what());
    }
}

inline std::string itemOf(const char* list, std::size_t index) {
    return list + ("[" + std::to_string(index) + "]");
}

} // namespace rabatz::engine
