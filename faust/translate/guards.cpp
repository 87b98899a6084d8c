#include "faust/translate/guards.hpp"

#include <algorithm>

namespace rabatz::faust {
namespace {

constexpr unsigned mostConditions = 6;
constexpr std::uint64_t everyCase = ~std::uint64_t{0};

} // namespace

Guards::Guards(const Terms& terms, const std::vector<int>& roots) : tables_(terms.all.size()) {
    std::vector<int> open;
    const auto runs = [&](int term, TruthTable table) {
        if ((table & ~tables_[term]) != 0) {
            tables_[term] |= table;
            open.push_back(term);
        }
    };
    for (const int root : roots)
        runs(root, everyCase);
    while (!open.empty()) {
        const int id = open.back();
        open.pop_back();
        const Term& term = terms.all[id];
        if (term.kind == Term::Kind::Guard) {
            runs(term.operands[0], tables_[id]);
            runs(term.operands[1], tables_[id] & tableOfCondition(term.operands[0]));
        } else {
            for (const int next : termsBehind(terms, term, Reach::Code))
                runs(next, tables_[id]);
        }
    }
}

Guards::TruthTable Guards::tableOfCondition(int term) {
    const auto bit = std::find(conditions_.begin(), conditions_.end(), term) - conditions_.begin();
    if (bit == mostConditions)
        throw Untranslatable(
            "it switches many parts off with control or enable, and lanes would run them all");
    if (bit == std::ssize(conditions_))
        conditions_.push_back(term);
    TruthTable table = 0;
    for (TruthTable held = 0; held < 1U << mostConditions; ++held)
        table |= (held >> bit & 1U) << held;
    return table;
}

bool Guards::alwaysRuns(int term) const {
    return tables_[term] == everyCase;
}

std::vector<std::vector<int>> Guards::casesOf(int term) const {
    const auto runsWith = [&](unsigned held) { return (tables_[term] >> held & 1U) != 0; };
    std::vector<std::vector<int>> cases;
    for (unsigned held = 0; held < 1U << conditions_.size(); ++held) {
        std::vector<int> conditions;
        bool needsAll = runsWith(held);
        for (unsigned bit = 0; bit < conditions_.size(); ++bit) {
            if ((held >> bit & 1U) != 0) {
                conditions.push_back(conditions_[bit]);
                needsAll = needsAll && !runsWith(held ^ 1U << bit);
            }
        }
        if (needsAll)
            cases.push_back(std::move(conditions));
    }
    return cases;
}

} // namespace rabatz::faust
