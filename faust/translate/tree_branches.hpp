#pragma once

#include <cstddef>
#include <vector>

class CTree;

namespace rabatz::faust {

/// libfaust has no matcher for the operands of sin() and its like, the members of a list or the numbers of a
/// waveform, and it hides its tree class. This finds where a tree keeps its branches, by searching one whose
/// branches are known. Needs a libfaust context.
class TreeBranches {
public:
    /// Throws Untranslatable if the search fails.
    TreeBranches();

    const std::vector<CTree*>& of(CTree* tree) const;
    /// The members of a list, which is a chain of pairs.
    std::vector<CTree*> members(CTree* list) const;

private:
    std::size_t offset_ = 0;
};

} // namespace rabatz::faust
