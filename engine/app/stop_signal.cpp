#include "engine/app/stop_signal.hpp"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace rabatz::engine {
namespace {

std::atomic<bool> stopSignalled = false;

} // namespace

void catchStopSignals() {
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) { stopSignalled = true; };
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    // Under nohup it is ignored, and must stay so.
    if (struct sigaction before{}; sigaction(SIGHUP, nullptr, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, nullptr);
    for (const int number : {SIGPIPE, SIGXFSZ})
        std::signal(number, SIG_IGN);
}

bool stopWasSignalled() {
    return stopSignalled;
}

} // namespace rabatz::engine
