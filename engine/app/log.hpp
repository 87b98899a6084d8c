#pragma once

#include "ipc/socket_server.hpp"

#include <memory>
#include <mutex>
#include <string>

namespace spdlog {
class logger;
}

namespace rabatz::engine {

/// The daemon's lines, for standard error and for subscribers. A thread of its own writes them, so a
/// terminal that is held up holds up nothing else. Any thread but the audio thread.
class Log {
public:
    Log();
    ~Log();

    void info(const std::string& text) { write("info", text); }
    void warning(const std::string& text) { write("warning", text); }
    /// Null stops the notices.
    void publishTo(ipc::SocketServer* server);

private:
    void write(const char* level, const std::string& text);

    std::shared_ptr<spdlog::logger> logger_;
    std::mutex mutex_;
    ipc::SocketServer* server_ = nullptr;
};

} // namespace rabatz::engine
