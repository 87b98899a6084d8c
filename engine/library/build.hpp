#pragma once

#include "engine/library/compile_task.hpp"

#include <mutex>
#include <optional>

namespace rabatz::engine {

struct BuildOutcome {
    /// Null after a failure.
    std::shared_ptr<const audio::NodeType> type;
    std::string error;
    bool worthRetrying = false;
};

/// One program on its way to a type. Its type keeps it alive, and dropping it calls the work off. Any thread.
class Build : public std::enable_shared_from_this<Build> {
public:
    /// A build of lanes has the program's `scalar` build beside it, which decides whether the program is
    /// valid, and stands in where there are no lanes.
    explicit Build(std::shared_ptr<Build> scalar) : scalar_(std::move(scalar)) {}

    /// `type` is what `result` loaded as.
    void finish(const CompileResult& result, std::unique_ptr<audio::NodeType> type);
    /// Nothing until it is known.
    std::optional<BuildOutcome> outcome();

private:
    const std::shared_ptr<Build> scalar_;
    std::mutex mutex_;
    bool finished_ = false;
    std::unique_ptr<audio::NodeType> type_;
    /// Why there is no type.
    std::string reason_;
    bool worthRetrying_ = false;
};

} // namespace rabatz::engine
