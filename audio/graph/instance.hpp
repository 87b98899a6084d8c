#pragma once

#include "audio/node.hpp"

#include <algorithm>
#include <atomic>
#include <memory>
#include <vector>

namespace rabatz::audio {

struct Event;
struct AutomationBinding;

/// A node as both threads know it. It lives on across swaps, for as long as a plan or an event holds it.
class Instance {
public:
    /// Control thread. With no `node`, this is a `dac`: what reaches its inputs goes to the master.
    Instance(std::shared_ptr<const NodeType> type, std::unique_ptr<Node> node)
        : type_(std::move(type)), node_(std::move(node)), values_(info().controls.size()) {
        for (std::size_t control = 0; control < values_.size(); ++control)
            values_[control].now = info().controls[control].initial;
    }

    // Any thread.
    const NodeInfo& info() const { return type_->info(); }
    const std::shared_ptr<const NodeType>& type() const { return type_; }
    bool isOutput() const { return node_ == nullptr; }
    float clamp(int control, float value) const {
        return std::clamp(value, info().controls[control].min, info().controls[control].max);
    }
    /// A control as the audio thread last set it.
    float value(int control) const { return values_[control].now.load(std::memory_order_relaxed); }
    bool wasSet(int control) const { return values_[control].wasSet.load(std::memory_order_relaxed); }

    std::atomic<Fault> lastFault = Fault::none;
    std::atomic<Frame> lastFaultFrame = 0;
    std::atomic<bool> silenced = false;

    // Audio thread.
    Node& node() const { return *node_; }
    void setControl(int control, float value) noexcept {
        values_[control].now.store(value, std::memory_order_relaxed);
        values_[control].wasSet.store(true, std::memory_order_relaxed);
        node_->setControl(control, value);
    }

    /// The events of the stretch that starts on `eventsFrom`, linked in order. Stale in any other stretch.
    Frame eventsFrom = -1;
    Event* firstEvent = nullptr;
    Event* lastEvent = nullptr;
    /// The frame of a note that comes just after the present stretch.
    Frame nextOnset = -1;
    const AutomationBinding* firstAutomation = nullptr;

private:
    struct Value {
        std::atomic<float> now = 0;
        std::atomic<bool> wasSet = false;
    };

    std::shared_ptr<const NodeType> type_;
    std::unique_ptr<Node> node_;
    std::vector<Value> values_;
};

using InstancePtr = std::shared_ptr<Instance>;

} // namespace rabatz::audio
