#pragma once

#include "engine/library/builder.hpp"

#include <array>

namespace rabatz::engine {

/// What became of one id's source over time: its present text, its last good one, and who waits for which.
/// One thread at a time.
class TypeVersions {
public:
    explicit TypeVersions(Builder& builder) : builder_(builder) {}
    /// Tells those who still wait that they wait in vain.
    ~TypeVersions();
    TypeVersions(const TypeVersions&) = delete;
    TypeVersions& operator=(const TypeVersions&) = delete;

    /// Takes the source as it is now, or null if it is gone. Returns whether that is a new version.
    bool update(std::shared_ptr<const Snapshot> snapshot);
    /// Starts on the present version: at once for the voicings that are playing, else at `urgency`.
    void prepare(Urgency urgency);
    PendingType load(Voicing voicing);
    /// Takes up finished builds. Returns whether that made a PendingType ready.
    bool advance();

    const std::shared_ptr<const Snapshot>& present() const { return present_.snapshot; }
    const std::shared_ptr<const Snapshot>& lastGood() const { return good_.snapshot; }
    /// Why the present version does not compile, or "".
    const std::string& problem() const { return problem_; }
    std::size_t waiterCount() const { return tracks_[0].waiters.size() + tracks_[1].waiters.size(); }
    bool isBusy() const { return !tracks_[0].attempts.empty() || !tracks_[1].attempts.empty(); }

private:
    struct Version {
        std::shared_ptr<const Snapshot> snapshot;
        /// Rises with each new version, from 1.
        std::uint64_t number = 0;
    };
    struct Attempt {
        Version version;
        std::shared_ptr<Build> build;
    };
    struct Waiter {
        /// This version will do, and so will any later one.
        std::uint64_t number;
        std::promise<std::shared_ptr<const audio::NodeType>> promise;
    };
    /// One voicing.
    struct Track {
        Voicing voicing = Voicing::single;
        std::shared_ptr<const audio::NodeType> type;
        std::uint64_t typeNumber = 0;
        /// The oldest first.
        std::vector<Attempt> attempts;
        std::vector<Waiter> waiters;
    };

    const Version& best() const { return present_.snapshot && problem_.empty() ? present_ : good_; }
    void attempt(Track& track, const Version& version, Urgency urgency);
    bool takeUpOneOutcome(Track& track);
    bool serveWaiters(Track& track);
    static void answer(Track& track, std::uint64_t upToNumber);
    static void refuse(Track& track, const std::string& error);

    Builder& builder_;
    Version present_;
    Version good_;
    std::string problem_;
    bool problemMayPass_ = false;
    std::array<Track, 2> tracks_;
};

} // namespace rabatz::engine
