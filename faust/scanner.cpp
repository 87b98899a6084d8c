#include "faust/scanner.hpp"

#include <algorithm>
#include <bit>

namespace rabatz::faust {
namespace {

/// Yields names, quoted strings and single signs.
class TokenScanner {
public:
    explicit TokenScanner(std::string_view text) : text_(text) {}

    /// Empty at the end.
    std::string_view next() {
        skipBlanksAndComments();
        start_ = end_;
        if (end_ == text_.size())
            return {};
        if (text_[end_++] == '"')
            skipPast("\"");
        else if (isNamePart(text_[start_]))
            while (end_ < text_.size() && isNamePart(text_[end_]))
                ++end_;
        return text_.substr(start_, end_ - start_);
    }

    std::size_t offset() const { return start_; }

    int line() {
        line_ += static_cast<int>(std::count(text_.begin() + counted_, text_.begin() + start_, '\n'));
        counted_ = start_;
        return line_;
    }

private:
    static bool isNamePart(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
    }

    void skipPast(std::string_view closer) {
        const auto found = text_.find(closer, end_);
        end_ = found == std::string_view::npos ? text_.size() : found + closer.size();
    }

    void skipBlanksAndComments() {
        while (end_ < text_.size()) {
            const char c = text_[end_];
            if (c == ' ' || c == '\t' || c == '\n' || c == '\r') {
                ++end_;
            } else if (c == '/' && text_.substr(end_, 2) == "//") {
                skipPast("\n");
            } else if (c == '/' && text_.substr(end_, 2) == "/*") {
                end_ += 2;
                skipPast("*/");
            } else if (c == '<' && text_.substr(end_, 6) == "<mdoc>") {
                skipPast("</mdoc>");
            } else {
                return;
            }
        }
    }

    std::string_view text_;
    std::size_t start_ = 0;
    std::size_t end_ = 0;
    std::size_t counted_ = 0;
    int line_ = 1;
};

} // namespace

std::vector<Import> findImports(std::string_view text) {
    std::vector<Import> imports;
    TokenScanner scanner(text);
    std::string_view keyword;
    std::string_view bracket;
    for (auto token = scanner.next(); !token.empty(); token = scanner.next()) {
        if (token.size() >= 2 && token.front() == '"' && token.back() == '"' && bracket == "(" &&
            (keyword == "import" || keyword == "library" || keyword == "component"))
            imports.push_back(
                {std::string(token.substr(1, token.size() - 2)), scanner.offset() + 1, scanner.line()});
        keyword = bracket;
        bracket = token;
    }
    return imports;
}

int lineOfWord(std::string_view text, std::string_view word) {
    TokenScanner scanner(text);
    for (auto token = scanner.next(); !token.empty(); token = scanner.next())
        if (token == word)
            return scanner.line();
    return 0;
}

char32_t firstStrayCharacter(std::string_view text) {
    TokenScanner scanner(text);
    for (auto token = scanner.next(); !token.empty(); token = scanner.next()) {
        const auto lead = static_cast<unsigned char>(token.front());
        if (lead >= ' ' && lead < 0x7f)
            continue;
        const int length = std::max(std::countl_one(lead), 1);
        char32_t character = lead & (0xffU >> length);
        for (const char part : text.substr(scanner.offset() + 1, length - 1))
            character = character << 6U | (static_cast<unsigned char>(part) & 0x3fU);
        return character;
    }
    return 0;
}

} // namespace rabatz::faust
