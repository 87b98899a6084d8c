#pragma once

#include "ipc/commands.hpp"
#include "ipc/parse.hpp"

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Any thread but the audio thread.
namespace rabatz::ipc {

struct ScoreEntry {
    /// Where the message starts, from 1.
    std::size_t line = 0;
    /// In seconds.
    double at = 0;
    Request request;
};

/// A score's messages by time, and in the file's order on equal times. Their paths are absolute.
/// Throws "SCORE:LINE: cause", or "SCORE: cause" when the file cannot be read.
std::vector<ScoreEntry> readScore(const std::filesystem::path& path);

/// The same for a score's bytes, in any encoding. `name` stands for it in errors.
std::vector<ScoreEntry> parseScore(std::string_view bytes, const std::string& name,
                                   const std::filesystem::path& folder);

/// One line of a score that arrives as a stream. Gives none for a blank line or a comment.
/// Throws RequestError.
std::optional<TimedRequest> parseScoreLine(std::string_view line, const std::filesystem::path& folder = {});

} // namespace rabatz::ipc
