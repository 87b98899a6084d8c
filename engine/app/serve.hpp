#pragma once

#include "engine/app/options.hpp"

namespace rabatz::engine {

/// Runs the daemon until it is told to stop. Throws if it cannot start.
void serve(const EngineOptions& engine, const ServeOptions& options);

} // namespace rabatz::engine
