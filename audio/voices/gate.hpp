#pragma once

#include "audio/node_type.hpp"

#include <algorithm>

namespace rabatz::audio {

/// The control named `gate`, which notes raise and lower.
struct Gate {
    int control = -1;
    float low = 0;
    float high = 1;

    explicit Gate(const NodeInfo& info) : control(info.findControl("gate")) {
        if (!exists())
            return;
        const auto& spec = info.controls[control];
        low = std::clamp(low, spec.min, spec.max);
        high = std::clamp(high, spec.min, spec.max);
    }

    bool exists() const { return control >= 0; }
};

} // namespace rabatz::audio
