#pragma once

#include "faust/translate/terms.hpp"

namespace rabatz::faust {

/// When each term runs. Under FAUST's `control` and `enable`, a signal stands still unless something that
/// runs needs it.
class Guards {
public:
    /// Throws Untranslatable when there are so many conditions that skipping work beats lanes.
    Guards(const Terms& terms, const std::vector<int>& roots);

    bool alwaysRuns(int term) const;
    /// The term runs when all the conditions of any one of these hold. Conditions are terms.
    std::vector<std::vector<int>> casesOf(int term) const;

private:
    /// Bit n: it runs when just the conditions whose bits are set in n hold.
    using TruthTable = std::uint64_t;

    TruthTable tableOfCondition(int term);

    std::vector<int> conditions_;
    std::vector<TruthTable> tables_;
};

} // namespace rabatz::faust
