#pragma once

#include "audio/graph/instance.hpp"

#include <compare>
#include <vector>

namespace rabatz::audio {

constexpr int allChannels = -1;

/// A connection between two ports. A port is a channel, or allChannels.
struct Wire {
    Instance* from = nullptr;
    int fromPort = allChannels;
    Instance* to = nullptr;
    int toPort = allChannels;

    bool operator==(const Wire&) const = default;
};

struct WireHash {
    std::size_t operator()(const Wire& wire) const {
        const std::hash<const void*> hash;
        return hash(wire.from) * 1000003 + hash(wire.to) * 131 +
               static_cast<std::size_t>(wire.fromPort * 67 + wire.toPort);
    }
};

/// The graph that should be heard. It has no cycle.
struct Wiring {
    struct Connection {
        Wire wire;
        float gain = 1;
    };

    std::vector<InstancePtr> nodes;
    std::vector<Connection> connections;
};

} // namespace rabatz::audio
