#include "ipc/line_splitter.hpp"

#include "ipc/limits.hpp"

#include <fmt/format.h>

namespace rabatz::ipc {

void LineSplitter::feed(std::string_view bytes) {
    if (skipping_) {
        const auto end = bytes.find('\n');
        if (end == std::string_view::npos)
            return;
        skipping_ = false;
        bytes.remove_prefix(end + 1);
    }
    buffer_ += bytes;
}

void LineSplitter::finish() {
    if (!buffer_.empty())
        buffer_ += '\n';
}

std::optional<LineSplitter::Line> LineSplitter::next() {
    const auto end = buffer_.find('\n', searched_);
    if (end == std::string::npos) {
        // One more byte may be the CR of a line that just fits.
        const bool tooLong = buffer_.size() - lineStart_ > maxLineBytes + 1;
        if (tooLong || lineStart_ > 0)
            buffer_.substr(tooLong ? buffer_.size() : lineStart_).swap(buffer_);
        lineStart_ = 0;
        searched_ = buffer_.size();
        skipping_ = skipping_ || tooLong;
        return tooLong ? std::optional(Line{"", true}) : std::nullopt;
    }

    auto text = std::string_view(buffer_).substr(lineStart_, end - lineStart_);
    lineStart_ = searched_ = end + 1;
    if (text.ends_with('\r'))
        text.remove_suffix(1);
    Line line{text.size() > maxLineBytes ? "" : std::string(text), text.size() > maxLineBytes};
    // Gives back the memory of a long line at once; halving keeps the copying linear.
    if (lineStart_ > buffer_.size() / 2) {
        buffer_.substr(lineStart_).swap(buffer_);
        lineStart_ = searched_ = 0;
    }
    return line;
}

std::string lineTooLong() {
    return fmt::format("the line is longer than the limit of {} MiB", maxLineBytes >> 20);
}

} // namespace rabatz::ipc
