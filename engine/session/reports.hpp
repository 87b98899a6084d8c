#pragma once

#include "engine/session/conductor.hpp"
#include "ipc/replies.hpp"

/// The session as clients see it. Control thread, after a flush.
namespace rabatz::engine {

/// Leaves the problems, the recording and the host's part of `audio` to the caller.
ipc::State describeState(const Setup& setup, const Conductor& conductor);

/// The messages that rebuild the present state in a fresh engine, with the header first.
std::vector<ipc::Command> snapshotOf(const Setup& setup, const Conductor& conductor);

} // namespace rabatz::engine
