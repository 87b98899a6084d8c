#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace rabatz::pattern {

/// A tree that cannot be played. what() is the cause alone, with the column for mini-notation.
class PatternError : public std::runtime_error {
public:
    PatternError(const std::string& cause, std::string path)
        : std::runtime_error(cause), path_(std::move(path)) {}

    /// The place, from the root: ".children[2].factor", or "" for the root itself.
    const std::string& path() const { return path_; }

private:
    std::string path_;
};

/// A query that is past a limit.
class QueryError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

} // namespace rabatz::pattern
