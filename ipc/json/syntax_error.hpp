#pragma once

#include <string>
#include <string_view>

namespace rabatz::ipc::json {

/// Turns nlohmann's report on `text`, which can quote megabytes, into a short one. `place` may be empty.
std::string describeSyntaxError(std::string_view text, std::size_t firstLine, std::size_t bytesRead,
                                std::string_view report, const std::string& place);

} // namespace rabatz::ipc::json
