#pragma once

#include "signal/graph/reader.hpp"

#include <string>

namespace rabatz::signal {

/// One C++ file that needs only the standard library, with the functions NAME_create, NAME_perform,
/// NAME_reset, NAME_set_param, NAME_destroy and their kin. NAME is the graph's name, made an identifier.
/// Any thread but the audio thread.
std::string exportCpp(const Graph& graph);

} // namespace rabatz::signal
