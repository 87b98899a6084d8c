#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace rabatz::ipc {

/// Finds the messages in the lines of a score, and drops its comments. It only counts brackets: text that
/// is no message is handed on too, for the parser to refuse.
class MessageFramer {
public:
    /// Gets a message, whose lines are joined by LF, and the number of its first line.
    using Handler = std::function<void(std::string_view message, std::size_t line)>;

    explicit MessageFramer(Handler handler) : handler_(std::move(handler)) {}

    /// Takes whole lines; the last needs no line end.
    void addLines(std::string_view text);
    /// Hands on a message that is still open.
    void finish();

private:
    void addLine(std::string_view line);
    /// Reads up to the end of the open message or of the line, and returns what follows the message.
    std::string_view scan(std::string_view line);

    Handler handler_;
    std::string message_;
    std::size_t line_ = 0;
    std::size_t firstLine_ = 0;
    std::size_t depth_ = 0;
    bool expectsValue_ = false;
};

} // namespace rabatz::ipc
