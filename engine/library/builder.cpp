#include "engine/library/builder.hpp"

#include "engine/library/compiler_identity.hpp"
#include "text/names.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rabatz::engine {
namespace {

/// One for a program's scalar code and one for its lanes.
constexpr std::size_t spareWorkers = 2;
/// A compile that has run for this long may be hung, and no longer keeps others waiting.
constexpr std::chrono::seconds compilePatience{1};

int lanesFromEnvironment() {
    const char* value = std::getenv("RABATZ_LANES");
    if (value == nullptr || *value == '\0')
        return 0;
    for (const int lanes : {1, 4, 8, 16, 32})
        if (value == std::to_string(lanes))
            return lanes;
    throw std::runtime_error("RABATZ_LANES must be 1, 4, 8, 16 or 32, not " + text::excerpt(value));
}

void finishIfWanted(const std::weak_ptr<Build>& wanted, const CompileResult& result) {
    if (const auto build = wanted.lock())
        build->finish(result, result.load());
}

} // namespace

Builder::Builder(Options options)
    : options_(std::move(options)), forcedLanes_(lanesFromEnvironment()), cache_(options_.cacheFolder),
      dispatcher_([this] { dispatch(); }) {}

Builder::~Builder() {
    stop();
}

void Builder::stop() {
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    news_.notify_all();
    if (dispatcher_.joinable())
        dispatcher_.join();
    for (auto& runner : running_)
        runner.thread.join();
    running_.clear();
    spares_.clear();
}

std::shared_ptr<Build> Builder::order(const std::shared_ptr<const Snapshot>& snapshot, Voicing voicing,
                                      Urgency urgency) {
    const std::lock_guard lock(mutex_);
    auto scalar = orderGoal(snapshot, CompileTask::Goal::scalarCode, urgency, nullptr);
    return voicing == Voicing::single ? scalar
                                      : orderGoal(snapshot, CompileTask::Goal::laneCode, urgency, scalar);
}

std::shared_ptr<Build> Builder::orderGoal(const std::shared_ptr<const Snapshot>& snapshot,
                                          CompileTask::Goal goal, Urgency urgency,
                                          const std::shared_ptr<Build>& scalar) {
    const auto key =
        fmt::format("compiler {}, source {:016x}, {} Hz, {}", compilerIdentity(), snapshot->fingerprint,
                    options_.sampleRate, scalar ? fmt::format("lanes {}", forcedLanes_) : "scalar");
    if (builds_.size() > 2 * buildsAfterPruning_) {
        std::erase_if(builds_, [](const auto& build) { return build.second.expired(); });
        buildsAfterPruning_ = builds_.size();
    }
    // Files with the same text share cached code, but each has its own name in an error.
    const auto& program = snapshot->parts.front();
    auto& known = builds_[key + program.name];
    if (auto build = known.lock()) {
        const auto outcome = build->outcome();
        if (outcome && outcome->type)
            return build;
        if (!outcome) {
            for (auto& job : waiting_)
                if (job.key == key)
                    job.urgency = std::max(job.urgency, urgency);
            news_.notify_all();
            return build;
        }
    }

    auto build = std::make_shared<Build>(scalar);
    known = build;
    if (!program.source->fault.empty())
        build->finish({CompileResult::Kind::error, program.source->fault}, nullptr);
    else if (scalar && forcedLanes_ == 1)
        build->finish({CompileResult::Kind::noLanes, "RABATZ_LANES is 1"}, nullptr);
    else
        waiting_.push_back({build, snapshot, goal, key, urgency, cache_.mayHold(key)});
    news_.notify_all();
    return build;
}

void Builder::dispatch() {
    std::unique_lock lock(mutex_);
    while (!stopping_) {
        running_.remove_if([](Runner& runner) {
            if (runner.done)
                runner.thread.join();
            return runner.done;
        });
        if (startNextJob())
            continue;
        // Starting a spare takes a core for a while, so that waits for a lull.
        const auto now = std::chrono::steady_clock::now();
        if (options_.keepSpares && spares_.size() < spareWorkers &&
            std::all_of(running_.begin(), running_.end(),
                        [now](const Runner& runner) { return now - runner.began > compilePatience; })) {
            lock.unlock();
            auto spare = std::make_unique<WorkerProcess>();
            lock.lock();
            spares_.push_back(std::move(spare));
        } else if (waiting_.empty() && running_.empty()) {
            news_.wait(lock);
        } else {
            news_.wait_for(lock, std::chrono::milliseconds(50));
        }
    }
}

bool Builder::hasRoomFor(const Job& job) const {
    static const int cores = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
    const auto now = std::chrono::steady_clock::now();
    int rivals = 0;
    int freshRivals = 0;
    // Loading from the cache never waits for a compile, nor any job for a less urgent one.
    for (const auto& runner : running_) {
        if (runner.job.cached == job.cached && runner.job.urgency >= job.urgency) {
            ++rivals;
            freshRivals += now - runner.began < compilePatience ? 1 : 0;
        }
    }
    // The bounds on all rivals limit the memory that runaway compiles can take together.
    if (job.urgency == Urgency::demand)
        return freshRivals < std::clamp(cores, 2, 8) && rivals < 12;
    return freshRivals < std::clamp(cores - 1, 1, 4) && rivals < 6;
}

bool Builder::startNextJob() {
    waiting_.remove_if([](const Job& job) { return job.build.expired(); });
    for (const auto urgency : {Urgency::demand, Urgency::saved, Urgency::scan}) {
        for (const bool cached : {true, false}) {
            const auto next = std::find_if(waiting_.begin(), waiting_.end(), [&](const Job& job) {
                return job.urgency == urgency && job.cached == cached;
            });
            if (next == waiting_.end() || !hasRoomFor(*next))
                continue;
            auto& runner = running_.emplace_back(Runner{*next, std::chrono::steady_clock::now(), {}, false});
            try {
                runner.thread = std::thread([this, &runner] {
                    run(runner.job);
                    const std::lock_guard lock(mutex_);
                    runner.done = true;
                    news_.notify_all();
                });
            } catch (const std::system_error&) {
                running_.pop_back(); // The job stays in the queue until there are threads again.
                return false;
            }
            waiting_.erase(next);
            return true;
        }
    }
    return false;
}

void Builder::run(const Job& job) {
    std::unique_ptr<WorkerProcess> worker;
    try {
        if (!loadFromCache(job)) {
            auto task = CompileTask::of(*job.snapshot, job.goal);
            task.sampleRate = options_.sampleRate;
            task.lanes = forcedLanes_;
            worker = takeWorker();
            const auto result =
                worker->run(task, options_.limits, [&] { return !stopping_ && !job.build.expired(); });
            if (stopping_)
                return;
            if (!result.failed())
                cache_.store(job.key, result.serialise());
            finishIfWanted(job.build, result);
        }
    } catch (const std::exception& error) {
        finishIfWanted(job.build, {CompileResult::Kind::mishap,
                                   fmt::format("{}: {}", job.snapshot->parts.front().name, error.what())});
    }
    if (options_.onProgress)
        options_.onProgress();
    cache_.trim();
}

bool Builder::loadFromCache(const Job& job) {
    const auto entry = cache_.find(job.key);
    try {
        if (entry)
            finishIfWanted(job.build, CompileResult::deserialise(*entry));
        return entry.has_value();
    } catch (const std::runtime_error&) {
        return false;
    }
}

std::unique_ptr<WorkerProcess> Builder::takeWorker() {
    std::unique_ptr<WorkerProcess> worker;
    if (const std::lock_guard lock(mutex_); !spares_.empty()) {
        worker = std::move(spares_.front());
        spares_.erase(spares_.begin());
    }
    if (!worker || !worker->isWaiting())
        worker = std::make_unique<WorkerProcess>();
    return worker;
}

} // namespace rabatz::engine
