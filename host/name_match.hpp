#pragma once

#include <algorithm>
#include <cctype>
#include <optional>
#include <string>
#include <vector>

namespace rabatz::host {

inline std::string lowerCase(std::string text) {
    std::transform(text.begin(), text.end(), text.begin(), [](unsigned char c) { return std::tolower(c); });
    return text;
}

/// The index of the name that equals `wanted`, or else of the first that holds it in any letter case.
inline std::optional<std::size_t> matchName(const std::vector<std::string>& names,
                                            const std::string& wanted) {
    if (const auto exact = std::find(names.begin(), names.end(), wanted); exact != names.end())
        return exact - names.begin();
    const std::string part = lowerCase(wanted);
    for (std::size_t i = 0; i < names.size(); ++i)
        if (lowerCase(names[i]).find(part) != std::string::npos)
            return i;
    return std::nullopt;
}

} // namespace rabatz::host
