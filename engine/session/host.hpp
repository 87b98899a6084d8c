#pragma once

#include "ipc/replies.hpp"

#include <string>
#include <vector>

namespace rabatz::engine {

/// What a session needs from the program around it, which either serves or renders.
class Host {
public:
    virtual ~Host() = default;

    /// Any thread. Something that a command waits for may be ready.
    virtual void wake() {}
    /// Any thread, and it may take seconds. Returns the number of input channels, or throws.
    virtual int openInput() = 0;

    // Control thread.
    /// Whether a control that does not exist is worth only a warning. krach's client names such controls
    /// in ordinary use, and one refusal would leave its picture of the graph wrong for good.
    virtual bool forgivesUnknownControls() const { return false; }
    virtual bool stopping() const { return false; }
    /// Fills in the back end, block size, load and xruns.
    virtual void describeAudio(ipc::State::Audio& audio) const = 0;
    virtual std::vector<std::string> problems() const { return {}; }
    virtual bool wantsEvents() const { return false; }
    virtual void announce(const ipc::EventNotice& /*event*/) {}
};

} // namespace rabatz::engine
