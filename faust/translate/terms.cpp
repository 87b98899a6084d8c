#include "faust/translate/terms.hpp"

#include <span>

namespace rabatz::faust {
namespace {

/// The operands that make a term real when one of them is.
std::span<const int> typingOperands(const Term& term) {
    const std::span<const int> operands = term.operands;
    switch (term.kind) {
    case Term::Kind::Primitive:
        if (term.op == signal::Op::Cast || signal::isComparison(term.op) || signal::isBitwise(term.op))
            return {};
        return term.op == signal::Op::Select ? operands.subspan(1) : operands;
    case Term::Kind::Prefix:
        return operands;
    case Term::Kind::Guard:
        return operands.last(1);
    case Term::Kind::Delay:
    case Term::Kind::Recursion:
    case Term::Kind::Table:
    case Term::Kind::WrittenTable:
    case Term::Kind::TableRead:
    case Term::Kind::Attach:
        return operands.first(1);
    default:
        return {};
    }
}

} // namespace

void inferTypes(Terms& terms) {
    std::vector<std::vector<int>> users(terms.all.size());
    std::vector<int> open;
    for (int id = 0; id < std::ssize(terms.all); ++id) {
        for (const int operand : typingOperands(terms.all[id]))
            users[operand].push_back(id);
        if (terms.all[id].type == signal::Type::Float32)
            open.push_back(id);
    }
    while (!open.empty()) {
        const int real = open.back();
        open.pop_back();
        for (const int user : users[real]) {
            if (terms.all[user].type == signal::Type::Int32) {
                terms.all[user].type = signal::Type::Float32;
                open.push_back(user);
            }
        }
    }
}

std::vector<int> termsBehind(const Terms& terms, const Term& term, Reach reach) {
    if (term.kind == Term::Kind::Table)
        return {};
    if (term.kind == Term::Kind::Attach && reach == Reach::Values)
        return {term.operands.front()};
    std::vector<int> behind = term.operands;
    if (term.kind == Term::Kind::Recursion && reach == Reach::Code)
        behind.insert(behind.end(), terms.groups[term.index].begin(), terms.groups[term.index].end());
    return behind;
}

std::vector<bool> reachedTerms(const Terms& terms, const std::vector<int>& roots, Reach reach) {
    std::vector<bool> reached(terms.all.size());
    std::vector<int> open = roots;
    while (!open.empty()) {
        const int id = open.back();
        open.pop_back();
        if (reached[id])
            continue;
        reached[id] = true;
        for (const int next : termsBehind(terms, terms.all[id], reach))
            if (!reached[next])
                open.push_back(next);
    }
    return reached;
}

} // namespace rabatz::faust
