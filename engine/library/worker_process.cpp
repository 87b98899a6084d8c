#include "engine/library/worker_process.hpp"

#include "faust/bytes.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <utility>

namespace rabatz::engine {
namespace {

/// Returns 0 or an errno. Of the engine, the child keeps only `socket` and the environment.
int spawnCompileWorker(int socket, pid_t& pid) {
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, socket, worker::socket);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_addclosefrom_np(&files, worker::socket + 1);

    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    // In a group of its own, it does not take the terminal's Ctrl-C for a crash.
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);

    std::string name = "rabatz-compile";
    std::string flag(worker::flag);
    char* const arguments[] = {name.data(), flag.data(), nullptr};
    const int error = posix_spawn(&pid, "/proc/self/exe", &files, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

CompileResult explainWorkerEnd(int status, const CompileLimits& limits) {
    if (WIFEXITED(status) && WEXITSTATUS(status) == worker::exitOutOfMemory)
        return {CompileResult::Kind::error,
                fmt::format("the compiler ran out of memory; its limit is {:g} GiB",
                            static_cast<double>(limits.bytes) / (1 << 30))};
    if (!WIFSIGNALED(status))
        return {CompileResult::Kind::error,
                fmt::format("the compiler crashed (exit code {})", WEXITSTATUS(status))};
    if (WTERMSIG(status) == SIGKILL || WTERMSIG(status) == SIGTERM)
        return {CompileResult::Kind::mishap, "the compiler was killed"};
    const char* description = sigdescr_np(WTERMSIG(status));
    return {CompileResult::Kind::error, fmt::format("the compiler crashed ({})",
                                                    description != nullptr ? description : "unknown signal")};
}

} // namespace

WorkerProcess::WorkerProcess() {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        startError_ = errno;
        return;
    }
    socket_ = ends[0];
    startError_ = spawnCompileWorker(ends[1], pid_);
    close(ends[1]);
    if (startError_ != 0)
        pid_ = -1;
}

WorkerProcess::~WorkerProcess() {
    end();
    if (socket_ >= 0)
        close(socket_);
}

bool WorkerProcess::isWaiting() const {
    pollfd hangUp{socket_, POLLIN, 0};
    return pid_ > 0 && poll(&hangUp, 1, 0) == 0;
}

int WorkerProcess::end() {
    int status = 0;
    if (const pid_t pid = std::exchange(pid_, -1); pid > 0) {
        // A child that is exiting already keeps its own status.
        kill(pid, SIGKILL);
        while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
        }
    }
    return status;
}

bool WorkerProcess::exchange(std::string_view& unsent, std::string& received) {
    pollfd ready{socket_, static_cast<short>(unsent.empty() ? POLLIN : POLLIN | POLLOUT), 0};
    if (poll(&ready, 1, 10) <= 0)
        return true;
    if (!unsent.empty())
        if (const auto sent = send(socket_, unsent.data(), unsent.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
            sent > 0)
            unsent.remove_prefix(static_cast<std::size_t>(sent));
    char buffer[1 << 16];
    const auto count = recv(socket_, buffer, sizeof buffer, MSG_DONTWAIT);
    if (count > 0)
        received.append(buffer, static_cast<std::size_t>(count));
    return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
}

CompileResult WorkerProcess::run(const CompileTask& task, const CompileLimits& limits,
                                 const std::function<bool()>& isWanted) {
    const auto placed = [&task](CompileResult result) {
        result.bytes.insert(0, task.files.at(0).name + ": ");
        return result;
    };
    if (pid_ < 0)
        return placed({CompileResult::Kind::mishap,
                       "the compiler could not start: " + std::generic_category().message(startError_)});

    faust::ByteWriter request;
    request.number(limits.bytes);
    request.text(task.serialise());
    std::string_view unsent = request.bytes;
    std::string received;
    const auto deadline = std::chrono::steady_clock::now() + limits.time;
    // What has arrived is read first, so that a stall of the engine does not count against the compiler.
    for (std::size_t before = 0; exchange(unsent, received); before = received.size()) {
        if (!isWanted())
            return placed({CompileResult::Kind::mishap, "the compile was called off"});
        if (received.size() == before && std::chrono::steady_clock::now() > deadline)
            return placed({CompileResult::Kind::error,
                           fmt::format("the compiler timed out; its limit is {:g} s",
                                       std::chrono::duration<double>(limits.time).count())});
    }
    try {
        return CompileResult::deserialise(received);
    } catch (const std::runtime_error&) {
        return placed(explainWorkerEnd(end(), limits));
    }
}

} // namespace rabatz::engine
