#include "pattern/mini/scanner.hpp"

#include "pattern/mini/syntax.hpp"
#include "pattern/mini/words.hpp"

#include <fmt/format.h>

namespace rabatz::pattern::mini {

std::size_t Scanner::spaceAt(std::size_t position) const {
    const std::string_view rest = text_.substr(position);
    if (rest.empty())
        return 0;
    if (rest[0] == ' ' || rest[0] == '\t' || rest[0] == '\n' || rest[0] == '\r')
        return 1;
    // A no-break space or a byte-order mark comes along with pasted text.
    if (rest.starts_with("\xC2\xA0"))
        return 2;
    return rest.starts_with("\xEF\xBB\xBF") ? 3 : 0;
}

bool Scanner::isDigitAt(std::size_t position) const {
    return position < text_.size() && text_[position] >= '0' && text_[position] <= '9';
}

bool Scanner::continuesWord(std::size_t position) const {
    if (position == text_.size())
        return false;
    const char next = text_[position];
    if ((next & 0x80) != 0)
        return spaceAt(position) == 0;
    if (next == '.')
        return !text_.substr(position).starts_with("..");
    if (next == '%')
        return position > 0 && isDigitAt(position - 1) && isDigitAt(position + 1);
    return isDigitAt(position) || (next >= 'a' && next <= 'z') || (next >= 'A' && next <= 'Z') ||
           next == '#' || next == '-' || next == '_';
}

void Scanner::scanFrom(std::size_t position) {
    while (const std::size_t space = spaceAt(position))
        position += space;
    const std::string_view rest = text_.substr(position);
    std::size_t length = 0;
    if (!rest.starts_with('_'))
        while (continuesWord(position + length))
            ++length;
    token_ = rest.substr(0, length > 0 ? length : rest.starts_with("..") ? 2 : 1);
    isWord_ = length > 0 && token_ != "." && token_ != "-";
}

std::string_view Scanner::take() {
    const std::string_view taken = token_;
    scanFrom(offsetOf(taken) + taken.size());
    return taken;
}

bool Scanner::accept(std::string_view sign) {
    if (token_ != sign)
        return false;
    take();
    return true;
}

std::string_view Scanner::takeNumberAfter(std::string_view sign) {
    if (!isWord_ || token_.data() != sign.data() + sign.size())
        return {};
    const std::size_t begin = offsetOf(token_);
    if (!isDigitAt(begin) && !((token_[0] == '.' || token_[0] == '-') && isDigitAt(begin + 1)))
        return {};
    // In `a!2_`, the `_` is a sign of its own.
    token_ = token_.substr(0, token_.find('_'));
    return take();
}

void Scanner::fail(std::string_view token, const std::string& cause) const {
    throw TextError(cause, offsetOf(token));
}

void Scanner::failExpecting(std::string_view expected) const {
    if (token_.empty())
        fail(token_, fmt::format("expected {}, but the text ends", expected));
    if (!isWord_ && (token_[0] < ' ' || token_[0] == '\x7F'))
        fail(token_,
             fmt::format("expected {}, but found the control character {}", expected, int{token_[0]}));
    fail(token_, fmt::format("expected {}, but found {}", expected, quote(token_)));
}

} // namespace rabatz::pattern::mini
