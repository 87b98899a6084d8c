#include "ipc/score_reader.hpp"

#include "ipc/messages/framer.hpp"
#include "ipc/messages/read.hpp"
#include "text/decode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace rabatz::ipc {
namespace {

constexpr std::size_t maxScoreBytes = std::size_t{256} << 20;

void forEachMessage(std::string_view text, MessageFramer::Handler handler) {
    MessageFramer framer(std::move(handler));
    framer.addLines(text);
    framer.finish();
}

/// How many messages may be valid, so that the list is made once and not grown by doubling.
std::size_t countPlausibleMessages(std::string_view text) {
    constexpr std::string_view shortest = R"({"cmd":"Ping"})";
    std::size_t count = 0;
    bool plausible = true;
    forEachMessage(text, [&](std::string_view message, std::size_t) {
        plausible = plausible && message.size() >= shortest.size() && message.ends_with('}');
        count += plausible ? 1 : 0;
    });
    return count;
}

/// Sorts indices and then moves each entry once: std::stable_sort would need room for all the entries.
void sortByTime(std::vector<ScoreEntry>& entries) {
    std::vector<std::pair<double, std::size_t>> order;
    order.reserve(entries.size());
    for (const auto& entry : entries)
        order.emplace_back(entry.at, order.size());
    std::sort(order.begin(), order.end());
    for (std::size_t start = 0; start < order.size(); ++start) {
        auto hole = start;
        while (order[hole].second != start) {
            const auto source = std::exchange(order[hole].second, hole);
            std::swap(entries[hole], entries[source]);
            hole = source;
        }
        order[hole].second = hole;
    }
}

/// Bytes of a legacy code page pass, since comments may hold them. The parser refuses them in a message.
std::string decodeScore(std::string_view bytes, const std::string& name) {
    try {
        return text::decode(bytes, text::LegacyBytes::keep);
    } catch (const text::DecodeError& error) {
        throw std::runtime_error(fmt::format("{}:{}: {}", name, error.line, error.cause));
    }
}

std::vector<ScoreEntry> parseDecodedScore(std::string_view text, const std::string& name,
                                          const std::filesystem::path& folder) {
    std::vector<ScoreEntry> entries;
    entries.reserve(countPlausibleMessages(text));
    PatternCache patterns;
    forEachMessage(text, [&](std::string_view message, std::size_t line) {
        Reading reading;
        reading.scoreFolder = &folder;
        reading.patterns = &patterns;
        reading.firstLine = line;
        // A saved graph may have been built by many messages, and must still load as one.
        if (!entries.empty() && std::holds_alternative<SessionHeader>(entries.front().request.command))
            reading.maxBytes = maxScoreBytes;
        try {
            if (message[message.find_first_not_of(' ')] == '[')
                throw std::runtime_error("a score is messages one after another, with no list around them");
            auto timed = readMessage(message, reading);
            entries.push_back({line, timed.at, std::move(timed.request)});
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(fmt::format("{}:{}: {}", name, line, error.what()));
        }
    });
    sortByTime(entries);
    return entries;
}

} // namespace

std::vector<ScoreEntry> readScore(const std::filesystem::path& path) {
    const auto decoded = decodeScore(text::readBytes(path, maxScoreBytes), path.string());
    return parseDecodedScore(decoded, path.string(), std::filesystem::absolute(path).parent_path());
}

std::vector<ScoreEntry> parseScore(std::string_view bytes, const std::string& name,
                                   const std::filesystem::path& folder) {
    return parseDecodedScore(decodeScore(bytes, name), name, folder);
}

std::optional<TimedRequest> parseScoreLine(std::string_view line, const std::filesystem::path& folder) {
    if (isBlank(line.substr(0, line.find('#'))))
        return std::nullopt;
    return parseTimedRequest(line, folder);
}

} // namespace rabatz::ipc
