#include "engine/app/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

namespace rabatz::engine {

Log::Log() {
    constexpr std::size_t mostLinesWaiting = 1024;
    spdlog::init_thread_pool(mostLinesWaiting, 1);
    logger_ = spdlog::create_async_nb<spdlog::sinks::stderr_sink_mt>("rabatz");
    logger_->set_pattern("rabatz: %v");
}

Log::~Log() {
    spdlog::shutdown();
}

void Log::publishTo(ipc::SocketServer* server) {
    const std::lock_guard lock(mutex_);
    server_ = server;
}

void Log::write(const char* level, const std::string& text) {
    logger_->log(spdlog::level::info, spdlog::string_view_t(text));
    const std::lock_guard lock(mutex_);
    if (server_ != nullptr)
        server_->publish(ipc::Topic::log, ipc::LogNotice{level, text});
}

} // namespace rabatz::engine
