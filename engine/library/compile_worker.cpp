#include "engine/library/compile_worker.hpp"

#include "engine/library/worker_process.hpp"

#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <fstream>
#include <new>
#include <thread>

namespace rabatz::engine {
namespace {

void becomeCompileWorker() {
    prctl(PR_SET_NAME, "rabatz-compile");
    // A batch process gets its fair share of a core, but never takes one from a thread that is running.
    const sched_param noPriority{};
    sched_setscheduler(0, SCHED_BATCH, &noPriority);
    if (getpriority(PRIO_PROCESS, 0) < 0)
        setpriority(PRIO_PROCESS, 0, 0);
    const rlimit noCore{0, 0};
    setrlimit(RLIMIT_CORE, &noCore);
    // A machine that runs out of memory should kill this, and not the engine.
    std::ofstream("/proc/self/oom_score_adj") << 1000;
    std::set_new_handler([] { _exit(worker::exitOutOfMemory); });
    // libfaust looks for imports in the working folder first.
    std::error_code ignored;
    std::filesystem::current_path(faust::standardLibraryFolder(), ignored);
}

/// Ends the process when it passes its limit or the engine is gone. It counts resident memory, because a
/// limit on address space would not let a sanitizer start.
[[noreturn]] void guardCompileWorker(std::size_t mostBytes) {
    const auto pageBytes = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    for (pollfd engine{worker::socket, POLLRDHUP, 0}; poll(&engine, 1, 5) <= 0;) {
        std::size_t pages = 0;
        std::size_t residentPages = 0;
        std::ifstream("/proc/self/statm") >> pages >> residentPages;
        if (residentPages * pageBytes > mostBytes)
            _exit(worker::exitOutOfMemory);
    }
    _exit(EXIT_FAILURE);
}

bool receiveFromEngine(void* data, std::size_t size) {
    // Stopping and continuing a process cuts even MSG_WAITALL short.
    for (auto* at = static_cast<char*>(data); size > 0;) {
        const auto count = recv(worker::socket, at, size, MSG_WAITALL);
        if (count <= 0)
            return false;
        at += count;
        size -= static_cast<std::size_t>(count);
    }
    return true;
}

void sendToEngine(std::string_view bytes) {
    for (ssize_t sent = 0; !bytes.empty(); bytes.remove_prefix(static_cast<std::size_t>(sent)))
        if (sent = send(worker::socket, bytes.data(), bytes.size(), MSG_NOSIGNAL); sent <= 0)
            return;
    // The engine need not wait while the kernel takes this process apart.
    shutdown(worker::socket, SHUT_WR);
}

} // namespace

std::optional<int> runIfCompileWorker(int argc, char** argv) {
    if (argc != 2 || argv[1] != worker::flag)
        return std::nullopt;
    becomeCompileWorker();

    std::size_t mostBytes = 0;
    std::size_t length = 0;
    if (!receiveFromEngine(&mostBytes, sizeof mostBytes) || !receiveFromEngine(&length, sizeof length))
        return EXIT_FAILURE;
    std::string request(length, '\0');
    if (!receiveFromEngine(request.data(), length))
        return EXIT_FAILURE;

    std::thread(guardCompileWorker, mostBytes).detach();
    sendToEngine(performTask(CompileTask::deserialise(request)).serialise());
    // The guard is still running, and nothing here is worth tidying up.
    _exit(EXIT_SUCCESS);
}

} // namespace rabatz::engine
