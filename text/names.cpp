#include "text/names.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace rabatz::text {
namespace {

constexpr std::size_t longestName = 120;

bool sameLetter(char a, char b) {
    return std::tolower(static_cast<unsigned char>(a)) == std::tolower(static_cast<unsigned char>(b));
}

/// Edits from `a` to `b`, where case is free and swapping two neighbours is one edit.
std::size_t editDistance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older(b.size() + 1);
    std::vector<std::size_t> old(b.size() + 1);
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(old);
        old.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + !sameLetter(a[i - 1], b[j - 1])});
            if (i > 1 && j > 1 && sameLetter(a[i - 1], b[j - 2]) && sameLetter(a[i - 2], b[j - 1]))
                row[j] = std::min(row[j], older[j - 2] + 1);
        }
    }
    return row.back();
}

} // namespace

std::string excerpt(std::string_view text) {
    if (text.size() <= longestName)
        return std::string(text);
    std::size_t end = longestName;
    while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0) == 0x80)
        --end;
    return std::string(text.substr(0, end)) + "...";
}

std::string suggestion(std::string_view unknown, const std::vector<std::string>& known) {
    if (unknown.size() > longestName)
        return "";
    std::size_t best = std::min<std::size_t>(1 + unknown.size() / 3, 4) + 1;
    const std::string* nearest = nullptr;
    for (const auto& name : known) {
        if (name.size() >= unknown.size() + best || unknown.size() >= name.size() + best)
            continue;
        const auto distance = editDistance(unknown, name);
        if (distance < best && distance < name.size()) {
            best = distance;
            nearest = &name;
        }
    }
    return nearest != nullptr ? "; did you mean " + *nearest + "?" : "";
}

} // namespace rabatz::text
