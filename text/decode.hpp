#pragma once

#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

namespace rabatz::text {

/// What to do with bytes that are not UTF-8, as an editor set to a legacy code page saves them.
enum class LegacyBytes {
    refuse,
    /// Reads each as its Windows-1252 character. For languages where they can only sit in comments.
    tolerate,
    /// Leaves them in the result, for a caller that drops the comments and checks the rest.
    keep,
};

/// Bytes that are no text. what() is "line N: cause".
class DecodeError : public std::runtime_error {
public:
    DecodeError(std::size_t line, const std::string& cause);

    std::size_t line;
    std::string cause;
};

/// Turns UTF-8, UTF-16 or UTF-32, of either byte order and with or without a byte-order mark, into plain
/// UTF-8 whose lines end in LF. Throws DecodeError. Any thread, as everything here.
std::string decode(std::string_view bytes, LegacyBytes legacy = LegacyBytes::refuse);

/// The length of the longest start of `bytes` that is valid UTF-8.
std::size_t validUtf8Length(std::string_view bytes);

constexpr std::size_t defaultFileCap = std::size_t{64} << 20;

/// A regular file's bytes. Throws "PATH: cause" when it is missing, unreadable, larger than `maxBytes`,
/// or a folder, pipe or device. Never waits for a pipe's writer.
std::string readBytes(const std::filesystem::path& path, std::size_t maxBytes = defaultFileCap);

/// readBytes, then decode. A fault in the text is thrown as "PATH:LINE: cause".
std::string readFile(const std::filesystem::path& path, LegacyBytes legacy = LegacyBytes::refuse,
                     std::size_t maxBytes = defaultFileCap);

} // namespace rabatz::text
