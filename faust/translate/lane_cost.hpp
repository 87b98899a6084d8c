#pragma once

#include "signal/ir/program.hpp"

#include <optional>
#include <string>

namespace rabatz::faust {

/// Why a full group of `lanes` voices would be slower than as many voices on libfaust's own back end, if it
/// would. An estimate from the program's shape and not a timing, so that the same source always plays the
/// same.
std::optional<std::string> whyLanesAreSlower(const signal::Program& program, int lanes);

} // namespace rabatz::faust
