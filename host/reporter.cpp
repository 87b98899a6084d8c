#include "host/reporter.hpp"

#include <utility>

namespace rabatz::host {

void Reporter::log(const std::string& line) {
    const std::lock_guard lock(logMutex_);
    if (log_)
        log_(line);
}

void Reporter::raise(int subject, const std::string& problem) {
    {
        const std::lock_guard lock(problemsMutex_);
        if (std::exchange(problems_[subject], problem) == problem)
            return;
    }
    log(problem);
}

bool Reporter::resolve(int subject) {
    const std::lock_guard lock(problemsMutex_);
    return problems_.erase(subject) > 0;
}

std::vector<std::string> Reporter::problems() const {
    const std::lock_guard lock(problemsMutex_);
    std::vector<std::string> lines;
    lines.reserve(problems_.size());
    for (const auto& entry : problems_)
        lines.push_back(entry.second);
    return lines;
}

void Reporter::silence() {
    const std::lock_guard lock(logMutex_);
    log_ = nullptr;
}

} // namespace rabatz::host
