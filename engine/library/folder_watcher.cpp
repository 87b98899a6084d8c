#include "engine/library/folder_watcher.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <unistd.h>

namespace rabatz::engine {

FolderWatcher::FolderWatcher(std::function<Folders()> look, bool useInotify)
    : look_(std::move(look)), inotify_(useInotify ? inotify_init1(IN_NONBLOCK | IN_CLOEXEC) : -1),
      interrupt_(eventfd(0, EFD_CLOEXEC)), thread_([this] { run(); }) {}

FolderWatcher::~FolderWatcher() {
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    stopped_.notify_all();
    eventfd_write(interrupt_, 1);
    thread_.join();
    for (const int descriptor : {inotify_, interrupt_})
        if (descriptor >= 0)
            close(descriptor);
}

bool FolderWatcher::isStopping() {
    const std::lock_guard lock(mutex_);
    return stopping_;
}

void FolderWatcher::run() {
    using namespace std::chrono_literals;
    while (!isStopping()) {
        const auto began = std::chrono::steady_clock::now();
        bool lookAgain = false;
        try {
            // What happened in a folder before its watch began has gone unseen.
            lookAgain = watchOnly(look_());
        } catch (const std::exception&) {
            // Short of memory or threads. The next look starts afresh.
        }
        const auto took =
            std::chrono::ceil<std::chrono::milliseconds>(std::chrono::steady_clock::now() - began);
        {
            // A busy folder must not keep a core busy.
            std::unique_lock lock(mutex_);
            stopped_.wait_for(lock, std::min<std::chrono::milliseconds>(2 * took, 500ms),
                              [this] { return stopping_; });
        }
        if (lookAgain ||
            !awaitEvents(std::max<std::chrono::milliseconds>(watchesAll_ ? 1s : 200ms, 20 * took)))
            continue;
        // One save is often several steps.
        for (int step = 0; step < 10 && awaitEvents(2ms);)
            ++step;
    }
}

bool FolderWatcher::watchOnly(const Folders& folders) {
    // Not IN_MODIFY: a file is looked at when its writer has closed it.
    constexpr auto events = IN_CLOSE_WRITE | IN_CREATE | IN_DELETE | IN_MOVE | IN_ATTRIB | IN_DELETE_SELF |
                            IN_MOVE_SELF | IN_ONLYDIR;
    watchesAll_ = true;
    std::set<int> wanted;
    for (auto folder : folders) {
        int watch = inotify_add_watch(inotify_, folder.c_str(), events);
        while (watch < 0 && (errno == ENOENT || errno == ENOTDIR) && folder.has_relative_path()) {
            folder = folder.parent_path();
            watch = inotify_add_watch(inotify_, folder.c_str(), events);
        }
        if (watch >= 0)
            wanted.insert(watch);
        else
            watchesAll_ = false;
    }
    std::size_t kept = 0;
    for (const int watch : watches_) {
        if (wanted.contains(watch))
            ++kept;
        else
            inotify_rm_watch(inotify_, watch);
    }
    watches_ = std::move(wanted);
    return watches_.size() > kept;
}

bool FolderWatcher::awaitEvents(std::chrono::milliseconds longest) {
    pollfd sources[] = {{inotify_, POLLIN, 0}, {interrupt_, POLLIN, 0}};
    if (poll(sources, 2, static_cast<int>(longest.count())) <= 0 || sources[0].revents == 0)
        return false;
    // Which events they were does not matter, so neither does an overflow of their queue.
    alignas(inotify_event) char events[1 << 16];
    return read(inotify_, events, sizeof events) > 0;
}

} // namespace rabatz::engine
