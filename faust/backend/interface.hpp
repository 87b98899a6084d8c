#pragma once

#include "faust/backend/compiled_program.hpp"

namespace rabatz::faust {

/// Fills in the ports, controls and zones from libfaust's JSON description of a program.
/// Throws SourceError for a `soundfile`, and for too many channels.
void readInterface(const std::string& description, CompiledProgram& program);

} // namespace rabatz::faust
