#pragma once

#include "engine/library/build.hpp"
#include "engine/library/disk_cache.hpp"
#include "engine/library/worker_process.hpp"

#include <atomic>
#include <condition_variable>
#include <list>
#include <thread>

namespace rabatz::engine {

enum class Urgency {
    /// A file that was in the DSP folder from the start.
    scan,
    /// A file that has just been saved, and is not playing.
    saved,
    /// Someone is waiting.
    demand,
};

/// Turns snapshots into types, from the disk cache or through compile workers, several at a time.
class Builder {
public:
    struct Options {
        std::filesystem::path cacheFolder;
        int sampleRate = 48000;
        /// Keeps workers started, so that a compile does not wait for libfaust and LLVM to load.
        bool keepSpares = false;
        CompileLimits limits;
        /// Called on another thread, with no lock held, whenever a build may have got its outcome.
        std::function<void()> onProgress;
    };

    /// Throws if RABATZ_LANES is set to no number of lanes.
    explicit Builder(Options options);
    ~Builder();

    /// The same program gives the same build, for as long as that is alive and has not failed.
    /// Any thread; does not wait.
    std::shared_ptr<Build> order(const std::shared_ptr<const Snapshot>& snapshot, Voicing voicing,
                                 Urgency urgency);
    /// Ends all work. No callback comes after it.
    void stop();

private:
    struct Job {
        std::weak_ptr<Build> build;
        std::shared_ptr<const Snapshot> snapshot;
        CompileTask::Goal goal;
        std::string key;
        Urgency urgency;
        bool cached;
    };
    struct Runner {
        Job job;
        std::chrono::steady_clock::time_point began;
        std::thread thread;
        bool done = false;
    };

    std::shared_ptr<Build> orderGoal(const std::shared_ptr<const Snapshot>& snapshot, CompileTask::Goal goal,
                                     Urgency urgency, const std::shared_ptr<Build>& scalar);
    void dispatch();
    bool startNextJob();
    bool hasRoomFor(const Job& job) const;
    void run(const Job& job);
    bool loadFromCache(const Job& job);
    std::unique_ptr<WorkerProcess> takeWorker();

    const Options options_;
    const int forcedLanes_;
    DiskCache cache_;
    std::mutex mutex_;
    std::condition_variable news_;
    std::atomic<bool> stopping_ = false;
    std::unordered_map<std::string, std::weak_ptr<Build>> builds_;
    std::size_t buildsAfterPruning_ = 0;
    std::list<Job> waiting_;
    std::list<Runner> running_;
    std::vector<std::unique_ptr<WorkerProcess>> spares_;
    std::thread dispatcher_;
};

} // namespace rabatz::engine
