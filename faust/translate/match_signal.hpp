#pragma once

#include "faust/translate/terms.hpp"
#include "faust/translate/tree_branches.hpp"

namespace rabatz::faust {

/// A signal as a term, whose operands are still trees.
struct MatchedSignal {
    Term term;
    std::vector<CTree*> operands{};
};

/// Tells what a signal is, for all but recursions. A widget is appended to `widgets`. The term's type is
/// real only where that does not depend on the operands.
MatchedSignal matchSignal(CTree* tree, const TreeBranches& branches, std::vector<Widget>& widgets);

} // namespace rabatz::faust
