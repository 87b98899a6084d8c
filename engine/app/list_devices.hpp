#pragma once

namespace rabatz::engine {

/// `rabatz-engine devices`.
void printDevices();

} // namespace rabatz::engine
