#pragma once

#include <array>
#include <string_view>

/// The protocol's words for the enumerations of commands.hpp, in their order.
namespace rabatz::ipc {

inline constexpr std::array<std::string_view, 3> topicNames{"log", "events", "meters"};
inline constexpr std::array<std::string_view, 8> shapeNames{"sine",   "tri", "ramp",  "ramp_down",
                                                            "square", "exp", "pulse", "custom"};

} // namespace rabatz::ipc
