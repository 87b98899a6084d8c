#pragma once

namespace rabatz::engine {

/// From now on SIGINT, SIGTERM and SIGHUP only set a flag, and a closed pipe or a file-size limit is
/// an error of the write that meets it.
void catchStopSignals();
/// Any thread.
bool stopWasSignalled();

} // namespace rabatz::engine
