#pragma once

#include <string>
#include <string_view>

namespace rabatz::pattern::mini {

/// Cuts mini-notation into words and signs. Each token is a view into the text, and empty at its end.
class Scanner {
public:
    explicit Scanner(std::string_view text) : text_(text) { scanFrom(0); }

    std::string_view peek() const { return token_; }
    bool atWord() const { return isWord_; }
    std::string_view take();
    /// Takes the next token if it is `sign`.
    bool accept(std::string_view sign);
    /// Takes a number that follows `sign` with no space between, as in `!3`. Empty if there is none.
    std::string_view takeNumberAfter(std::string_view sign);

    /// Throws TextError for the place of `token`.
    [[noreturn]] void fail(std::string_view token, const std::string& cause) const;
    /// Throws TextError for the next token, which is not the `expected` one.
    [[noreturn]] void failExpecting(std::string_view expected) const;

private:
    void scanFrom(std::size_t position);
    std::size_t spaceAt(std::size_t position) const;
    bool continuesWord(std::size_t position) const;
    bool isDigitAt(std::size_t position) const;
    std::size_t offsetOf(std::string_view token) const {
        return static_cast<std::size_t>(token.data() - text_.data());
    }

    std::string_view text_;
    std::string_view token_;
    bool isWord_ = false;
};

} // namespace rabatz::pattern::mini
