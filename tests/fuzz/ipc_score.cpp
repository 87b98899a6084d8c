#include "ipc/score_reader.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>

using namespace rabatz::ipc;

/// A score is refused with a line number, or comes out in order.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        const auto entries = parseScore({reinterpret_cast<const char*>(data), size}, "s", "/sets");
        const auto comesFirst = [](const ScoreEntry& a, const ScoreEntry& b) {
            return std::pair(a.at, a.line) < std::pair(b.at, b.line);
        };
        if (!std::is_sorted(entries.begin(), entries.end(), comesFirst))
            std::abort();
    } catch (const std::runtime_error& error) {
        const std::string text = error.what();
        if (!text.starts_with("s:") || text[2] < '1' || text[2] > '9' || text.size() > 1800)
            std::abort();
    }
    return 0;
}
