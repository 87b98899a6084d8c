#pragma once

#include <string>
#include <string_view>
#include <vector>

// Looks through FAUST text, past its comments, without compiling it.
namespace rabatz::faust {

/// The argument of an `import`, `library` or `component`.
struct Import {
    std::string name;
    /// Where the name starts in the text, after its quote.
    std::size_t offset = 0;
    int line = 0;
};

/// The language allows only a literal there, so these are all the files that the text can open.
std::vector<Import> findImports(std::string_view text);

/// The first line that holds `word` as a whole name, or 0.
int lineOfWord(std::string_view text, std::string_view word);

/// The first character that FAUST has no use for, such as a curly quote or a no-break space, or 0.
char32_t firstStrayCharacter(std::string_view text);

} // namespace rabatz::faust
