#pragma once

#include "audio/graph/plan.hpp"
#include "audio/graph/wiring.hpp"

namespace rabatz::audio {

/// Orders the nodes, works out their widths and shares out buffers. The wires have no cycle, and
/// nodes[0] is the master, `channels` wide. Ramp i of the plan, still to be set, belongs to wire i.
std::unique_ptr<Plan> compilePlan(const std::vector<InstancePtr>& nodes, const std::vector<Wire>& wires,
                                  int channels);

} // namespace rabatz::audio
