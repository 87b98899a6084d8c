#pragma once

#include "pattern/tree.hpp"

#include <stdexcept>
#include <string>

namespace rabatz::pattern {

/// Where something was written.
struct Origin {
    const Tree* tree = nullptr;
    /// The field of that operator, such as ".factor", or "" for all of it.
    const char* field = "";
    /// For the text of a Mini, the byte in it.
    std::size_t offset = 0;

    static Origin inText(const Tree& mini, std::size_t offset) { return {&mini, ".text", offset}; }
};

/// A PatternError whose path has yet to be worked out, which spares the patterns that are fine that cost.
class Refusal : public std::runtime_error {
public:
    Refusal(const std::string& cause, const Origin& origin) : std::runtime_error(cause), origin_(origin) {}

    const Origin& origin() const { return origin_; }

private:
    Origin origin_;
};

} // namespace rabatz::pattern
