#include "pattern/tree.hpp"

#include <array>

namespace rabatz::pattern {

std::string_view nameOf(Op op) {
    static constexpr std::array<std::string_view, 16> names{
        "Atom", "Silence", "Cat",   "Stack",  "Alt",     "Fast",   "Slow", "Early",
        "Late", "Rev",     "Every", "Euclid", "Degrade", "Freeze", "Warp", "Mini"};
    return names.at(static_cast<std::size_t>(op));
}

} // namespace rabatz::pattern
