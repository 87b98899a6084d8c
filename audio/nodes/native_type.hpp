#pragma once

#include "audio/node_type.hpp"

#include <functional>
#include <utility>

namespace rabatz::audio {

/// A node type written in C++.
class NativeType final : public NodeType {
public:
    using Factory = std::function<std::unique_ptr<VoiceGroup>()>;

    /// A type whose nodes are not made of voice groups, such as `dac`, has no factory.
    explicit NativeType(NodeInfo info, Factory factory = {})
        : info_(std::move(info)), factory_(std::move(factory)) {
        info_.backend = "native";
        info_.backendReason = "built into the engine";
    }

    const NodeInfo& info() const override { return info_; }

    std::unique_ptr<VoiceGroup> createGroup() const override {
        auto group = factory_();
        for (std::size_t control = 0; control < info_.controls.size(); ++control)
            group->setControl(0, static_cast<int>(control), info_.controls[control].initial);
        return group;
    }

private:
    NodeInfo info_;
    Factory factory_;
};

} // namespace rabatz::audio
