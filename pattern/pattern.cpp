#include "pattern/pattern.hpp"

#include "pattern/compile/compile.hpp"
#include "pattern/query/search.hpp"

#include <fmt/format.h>

namespace rabatz::pattern {
namespace {

/// What a query may spend without finding anything: some tens of milliseconds.
constexpr std::int64_t fruitlessSteps = 3'000'000;

} // namespace

Pattern::Pattern() : arena_(std::make_shared<Arena>()) {}

Pattern::Pattern(const Tree& tree) : arena_(std::make_shared<Arena>(compile(tree))) {}

const std::vector<Value>& Pattern::values() const {
    return arena_->values;
}

void Pattern::query(Rational from, Rational to, std::vector<Event>& events, std::size_t budget) const {
    const std::size_t before = events.size();
    std::string cause;
    try {
        switch (search(*arena_, arena_->root, from, to, events, {budget, fruitlessSteps}).outcome) {
        case SearchResult::Outcome::Complete:
            return;
        case SearchResult::Outcome::TooManyEvents:
            cause = budget == maxEvents ? "more than 100,000 events, the limit for one query"
                                        : fmt::format("more than {} events, the limit for one query", budget);
            break;
        case SearchResult::Outcome::TooManySteps:
            cause = "the span is too long to search for so few events; ask for a shorter one";
            break;
        }
    } catch (const ArithmeticError& error) {
        cause = error.what();
    }
    events.resize(before);
    throw QueryError(fmt::format("from cycle {} to {}: {}", from.toString(), to.toString(), cause));
}

} // namespace rabatz::pattern
