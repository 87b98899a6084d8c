#pragma once

#include <set>
#include <string>
#include <vector>

namespace rabatz::engine {

/// Picks the news out of repeated lists of what is wrong.
class ProblemWatch {
public:
    /// The lines that were not in the last list.
    std::vector<std::string> news(const std::vector<std::string>& problems) {
        std::vector<std::string> fresh;
        for (const auto& line : problems)
            if (!known_.contains(line))
                fresh.push_back(line);
        known_ = {problems.begin(), problems.end()};
        return fresh;
    }

private:
    std::set<std::string> known_;
};

} // namespace rabatz::engine
