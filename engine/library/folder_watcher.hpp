#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <functional>
#include <mutex>
#include <set>
#include <thread>

namespace rabatz::engine {

/// Calls `look` on a thread of its own: at once, whenever something happens in a folder that the last call
/// returned, and now and then regardless, because inotify may be unavailable or blind (on a network share).
class FolderWatcher {
public:
    using Folders = std::set<std::filesystem::path>;

    /// The folders need not exist yet.
    explicit FolderWatcher(std::function<Folders()> look, bool useInotify = true);
    ~FolderWatcher();

private:
    void run();
    /// Returns whether any folder is newly watched.
    bool watchOnly(const Folders& folders);
    /// Returns whether anything happened.
    bool awaitEvents(std::chrono::milliseconds longest);
    bool isStopping();

    std::function<Folders()> look_;
    int inotify_ = -1;
    /// An eventfd that interrupts the wait for inotify.
    int interrupt_ = -1;
    std::set<int> watches_;
    bool watchesAll_ = false;
    std::mutex mutex_;
    std::condition_variable stopped_;
    bool stopping_ = false;
    std::thread thread_;
};

} // namespace rabatz::engine
