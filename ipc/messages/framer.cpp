#include "ipc/messages/framer.hpp"

#include <algorithm>

namespace rabatz::ipc {
namespace {

constexpr std::string_view scoreBlanks = " \t\r\f\v";

/// The index of the quote that closes the string that opens at `start`, or at least the line's size.
std::size_t closingQuote(std::string_view line, std::size_t start) {
    auto index = start + 1;
    while (index < line.size() && line[index] != '"')
        index += line[index] == '\\' ? 2 : 1;
    return index;
}

} // namespace

void MessageFramer::addLines(std::string_view text) {
    do {
        const auto line = text.substr(0, text.find('\n'));
        addLine(line);
        text.remove_prefix(std::min(text.size(), line.size() + 1));
    } while (!text.empty());
}

void MessageFramer::finish() {
    depth_ = 0;
    if (message_.empty())
        return;
    message_.resize(message_.find_last_not_of(" \t\n") + 1);
    handler_(message_, firstLine_);
    message_.clear();
}

void MessageFramer::addLine(std::string_view line) {
    ++line_;
    while (line.starts_with("\xEF\xBB\xBF"))
        line.remove_prefix(3);
    // An object where none can stand starts the next message, so that one missing brace spoils one message.
    if (depth_ > 0 && !expectsValue_ && line.starts_with('{'))
        finish();
    if (depth_ > 0) {
        message_ += '\n';
        line = scan(line);
    }
    while (true) {
        const auto start = line.find_first_not_of(scoreBlanks);
        if (start == std::string_view::npos || line[start] == '#')
            return;
        firstLine_ = line_;
        message_.assign(start, ' ');
        if (line[start] != '{' && line[start] != '[') {
            message_ += line.substr(start);
            return finish();
        }
        line = scan(line.substr(start));
    }
}

std::string_view MessageFramer::scan(std::string_view line) {
    std::size_t length = 0;
    bool ends = false;
    for (; length < line.size() && line[length] != '#' && !ends; ++length) {
        const char character = line[length];
        if (character == '"') {
            length = closingQuote(line, length);
            ends = length >= line.size();
        } else if (character == '{' || character == '[') {
            ++depth_;
        } else if (character == '}' || character == ']') {
            ends = --depth_ == 0;
        }
        if (static_cast<unsigned char>(character) > ' ')
            expectsValue_ = character == '[' || character == ',' || character == ':';
    }
    message_ += line.substr(0, length);
    if (!ends)
        return {};
    finish();
    return line.substr(std::min(length, line.size()));
}

} // namespace rabatz::ipc
