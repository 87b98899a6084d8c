#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace rabatz::ipc {

/// File descriptors.
struct ClientStreams {
    int input = 0;
    int output = 1;
    int errors = 2;
};

/// The body of `rabatz-engine send`. Sends the messages in `arguments`, or when there are none those on
/// the input as they come, and prints each reply. After a Subscribe it prints notices until the engine stops.
/// Returns the exit code: 1 after an error reply or when the engine cannot be reached, otherwise 0.
int sendMessages(const std::filesystem::path& socket, const std::vector<std::string>& arguments,
                 ClientStreams streams = {});

} // namespace rabatz::ipc
