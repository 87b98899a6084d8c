#pragma once

#include "engine/app/options.hpp"

namespace rabatz::engine {

/// `rabatz-engine render`. Throws, having written no file, if the score is refused.
void render(const EngineOptions& engine, const RenderOptions& options);

} // namespace rabatz::engine
