#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace rabatz::ipc {

/// Cuts a stream of bytes into lines. Of a line past maxLineBytes it keeps nothing. For one thread at a time.
class LineSplitter {
public:
    struct Line {
        /// Without its LF or CRLF.
        std::string text;
        /// The line was past the limit, and `text` is empty. Answer it with lineTooLong().
        bool tooLong = false;
    };

    /// Call it only when next() has given none, so that memory stays bounded.
    void feed(std::string_view bytes);
    /// The stream has ended, which also ends its last line.
    void finish();
    /// A line that is too long comes as soon as that is known; its rest is skipped.
    std::optional<Line> next();

    std::size_t heldBytes() const { return buffer_.size(); }

private:
    std::string buffer_;
    std::size_t lineStart_ = 0;
    std::size_t searched_ = 0;
    bool skipping_ = false;
};

/// The text of the error for a line past the limit.
std::string lineTooLong();

} // namespace rabatz::ipc
