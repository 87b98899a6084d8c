#pragma once

#include "engine/library/compile_task.hpp"

#include <sys/types.h>

#include <chrono>

namespace rabatz::engine {

struct CompileLimits {
    std::chrono::milliseconds time = std::chrono::seconds(15);
    std::size_t bytes = std::size_t{2} << 30;
};

/// How the two processes meet. Over a socket, the engine sends the memory limit and a task with its length
/// before it, and the worker answers with a result and exits.
namespace worker {
constexpr std::string_view flag = "--compile-worker";
constexpr int socket = 3;
constexpr int exitOutOfMemory = 86;
} // namespace worker

/// A child process that does one compile. It ends with this object, or with the engine. One thread at a time.
class WorkerProcess {
public:
    /// Starts the child, which gets ready and waits.
    WorkerProcess();
    ~WorkerProcess();
    WorkerProcess(const WorkerProcess&) = delete;
    WorkerProcess& operator=(const WorkerProcess&) = delete;

    bool isWaiting() const;

    /// Waits for the result, or for `isWanted` to turn false. A child that could not start, crashed, or
    /// passed a limit gives a failed result that says so.
    CompileResult run(const CompileTask& task, const CompileLimits& limits,
                      const std::function<bool()>& isWanted);

private:
    /// Moves what bytes it can each way. Returns false once the child has hung up.
    bool exchange(std::string_view& unsent, std::string& received);
    /// Ends the child, and returns its wait status.
    int end();

    pid_t pid_ = -1;
    int socket_ = -1;
    int startError_ = 0;
};

} // namespace rabatz::engine
