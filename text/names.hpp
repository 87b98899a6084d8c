#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rabatz::text {

/// A user's text, cut short at a character boundary so that an error that repeats it stays readable.
std::string excerpt(std::string_view text);

/// "; did you mean NAME?" for the known name nearest to `unknown`, or "" when none is near.
std::string suggestion(std::string_view unknown, const std::vector<std::string>& known);

} // namespace rabatz::text
