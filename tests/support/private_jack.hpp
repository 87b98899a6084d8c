#pragma once

#include "tests/support/scratch_folder.hpp"

#include <chrono>
#include <csignal>
#include <fcntl.h>
#include <string>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>
#include <vector>

namespace rabatz::test {

/// Waits for a condition, for long enough on a busy machine.
template <typename Condition>
bool becomes(Condition&& condition) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(20);
    while (!condition()) {
        if (std::chrono::steady_clock::now() > end)
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    return true;
}

/// Hides the machine's sound servers and cards from this process, and runs a JACK server with no card.
class PrivateJack {
public:
    /// JACK's registry holds few names and keeps those of killed servers, so tests take turns at one.
    explicit PrivateJack(std::string name) : name_(std::move(name)) {
        const auto lockFile = std::filesystem::temp_directory_path() / (name_ + ".lock");
        lock_ = ::open(lockFile.c_str(), O_CREAT | O_RDONLY | O_CLOEXEC, 0644);
        ::flock(lock_, LOCK_EX);
        ::setenv("JACK_DEFAULT_SERVER", name_.c_str(), 1);
        ::setenv("JACK_NO_AUDIO_RESERVATION", "1", 1);
        ::setenv("JACK_NO_START_SERVER", "1", 1);
        ::setenv("PULSE_SERVER", ("unix:" + (folder_ / "no-pulse").string()).c_str(), 1);
        ::setenv("ALSA_CONFIG_PATH", folder_.write("alsa.conf", "").c_str(), 1);
    }
    ~PrivateJack() {
        stop(SIGTERM);
        ::close(lock_);
    }
    PrivateJack(const PrivateJack&) = delete;
    PrivateJack& operator=(const PrivateJack&) = delete;

    /// A lossless server waits for late clients, where another would skip them and lose their messages.
    void start(int sampleRate = 48000, bool lossless = false) {
        server_ = spawn({"jackd", "-n", name_, lossless ? "-rS" : "-r", "-d", "dummy", "-r",
                         std::to_string(sampleRate), "-p", "256"});
        if (!becomes([] { return run({"jack_lsp"}); }))
            throw std::runtime_error("cannot start jackd; it is in the package jackd2");
    }

    void stop(int signal) {
        if (server_ == 0)
            return;
        send(SIGCONT);
        send(signal);
        if (!becomes([this] { return ::waitpid(server_, nullptr, WNOHANG) != 0; })) {
            send(SIGKILL);
            ::waitpid(server_, nullptr, 0);
        }
        server_ = 0;
    }

    void send(int signal) const {
        if (server_ > 0)
            ::kill(server_, signal);
    }

    /// Runs one of JACK's tools, and says whether it succeeded. One that hangs is ended.
    static bool run(std::vector<std::string> command) {
        int status = 1;
        command.insert(command.begin(), {"timeout", "-s", "KILL", "15"});
        ::waitpid(spawn(std::move(command)), &status, 0);
        return status == 0;
    }

private:
    static pid_t spawn(std::vector<std::string> command) {
        std::vector<char*> arguments;
        arguments.reserve(command.size() + 1);
        for (std::string& word : command)
            arguments.push_back(word.data());
        arguments.push_back(nullptr);
        const pid_t child = ::fork();
        if (child < 0)
            throw std::runtime_error("cannot fork");
        if (child > 0)
            return child;
        ::prctl(PR_SET_PDEATHSIG, SIGKILL);
        const int nowhere = ::open("/dev/null", O_WRONLY);
        ::dup2(nowhere, STDOUT_FILENO);
        ::dup2(nowhere, STDERR_FILENO);
        ::execvp(arguments[0], arguments.data());
        ::_exit(127);
    }

    std::string name_;
    ScratchFolder folder_;
    int lock_ = -1;
    pid_t server_ = 0;
};

/// Collects what the process writes to standard error.
class CapturedStderr {
public:
    CapturedStderr() : saved_(::dup(STDERR_FILENO)) {
        const int file = ::open((folder_ / "stderr").c_str(), O_CREAT | O_WRONLY, 0600);
        ::dup2(file, STDERR_FILENO);
        ::close(file);
    }
    ~CapturedStderr() {
        ::dup2(saved_, STDERR_FILENO);
        ::close(saved_);
    }
    CapturedStderr(const CapturedStderr&) = delete;
    CapturedStderr& operator=(const CapturedStderr&) = delete;

    std::string text() const {
        std::string all;
        std::ifstream file(folder_ / "stderr");
        std::getline(file, all, '\0');
        return all;
    }

private:
    ScratchFolder folder_;
    int saved_;
};

} // namespace rabatz::test
