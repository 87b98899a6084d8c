#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace rabatz::host {

/// The log and the present problems of one device. For any thread but the audio thread.
class Reporter {
public:
    explicit Reporter(std::function<void(const std::string&)> log) : log_(std::move(log)) {}

    void log(const std::string& line);
    /// Sets the one problem of a subject, and logs it when it is news.
    void raise(int subject, const std::string& problem);
    /// Returns whether the subject had a problem.
    bool resolve(int subject);
    std::vector<std::string> problems() const;
    /// Nothing is logged after this, even by a thread that was left behind.
    void silence();

private:
    std::mutex logMutex_;
    std::function<void(const std::string&)> log_;
    mutable std::mutex problemsMutex_;
    std::map<int, std::string> problems_;
};

} // namespace rabatz::host
