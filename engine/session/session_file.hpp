#pragma once

#include "engine/io/atomic_file.hpp"
#include "ipc/encode.hpp"

namespace rabatz::engine {

/// Any thread but the audio thread. Throws with the path and the cause.
inline void writeSession(const std::filesystem::path& path, const std::vector<ipc::Command>& messages) {
    AtomicFile file(path);
    for (const auto& message : messages)
        file.write(ipc::encodeCommand(message));
    file.commit();
}

} // namespace rabatz::engine
