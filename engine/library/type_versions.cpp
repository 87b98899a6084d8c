#include "engine/library/type_versions.hpp"

#include <algorithm>
#include <utility>

namespace rabatz::engine {

TypeVersions::~TypeVersions() {
    for (auto& track : tracks_)
        refuse(track, "the engine is shutting down");
}

bool TypeVersions::update(std::shared_ptr<const Snapshot> snapshot) {
    const auto before = std::exchange(present_.snapshot, std::move(snapshot));
    const auto& now = present_.snapshot;
    if (!now) {
        problem_.clear();
        // The last good text is enough to bring the code back, so that may go once nothing plays it.
        for (auto& track : tracks_) {
            if (before && track.type.use_count() == 1) {
                track.type.reset();
                track.typeNumber = 0;
            }
        }
        return false;
    }
    // Saving a file that failed tries it again, in case it was the machine that was too busy.
    if (before && before->fingerprint == now->fingerprint &&
        (problem_.empty() || before->parts[0].source->stamp == now->parts[0].source->stamp)) {
        if (good_.number == present_.number)
            good_ = present_;
        return false;
    }
    ++present_.number;
    problem_.clear();
    return true;
}

void TypeVersions::prepare(Urgency urgency) {
    for (auto& track : tracks_) {
        const bool playing = track.type.use_count() > 1;
        if (playing || &track == &tracks_.front())
            attempt(track, present_, playing ? Urgency::demand : urgency);
    }
}

PendingType TypeVersions::load(Voicing voicing) {
    if (!problem_.empty() && problemMayPass_)
        problem_.clear();
    auto& track = tracks_[voicing == Voicing::single ? 0 : 1];
    track.voicing = voicing;
    PendingType pending = track.waiters.emplace_back(Waiter{present_.number, {}}).promise.get_future();
    // The file may be in the queue already, but behind others.
    if (present_.snapshot && problem_.empty() && track.typeNumber != present_.number)
        attempt(track, present_, Urgency::demand);
    advance();
    return pending;
}

bool TypeVersions::advance() {
    bool answered = false;
    for (bool again = true; again;) {
        again = false;
        for (auto& track : tracks_) {
            const auto waiting = track.waiters.size();
            again = takeUpOneOutcome(track) || serveWaiters(track) || again;
            answered = answered || track.waiters.size() < waiting;
        }
    }
    return answered;
}

void TypeVersions::attempt(Track& track, const Version& version, Urgency urgency) {
    auto build = builder_.order(version.snapshot, track.voicing, urgency);
    auto& attempts = track.attempts;
    if (!attempts.empty() && attempts.back().version.number == version.number)
        return;
    // The oldest goes on, so that a file that is saved faster than it compiles is still heard.
    attempts.resize(std::min<std::size_t>(attempts.size(), 1));
    attempts.push_back({version, std::move(build)});
}

bool TypeVersions::takeUpOneOutcome(Track& track) {
    for (auto at = track.attempts.begin(); at != track.attempts.end(); ++at) {
        const auto outcome = at->build->outcome();
        if (!outcome)
            continue;
        const auto version = at->version;
        track.attempts.erase(outcome->type ? track.attempts.begin() : at, at + 1);
        if (outcome->type) {
            if (version.number > good_.number)
                good_ = version;
            track.type = outcome->type;
            track.typeNumber = version.number;
            answer(track, version.number);
        } else if (version.number == good_.number) {
            refuse(track, outcome->error);
        } else if (version.number == present_.number && present_.snapshot) {
            problem_ = outcome->error;
            problemMayPass_ = outcome->worthRetrying;
        }
        return true;
    }
    return false;
}

/// Returns whether it began an attempt.
bool TypeVersions::serveWaiters(Track& track) {
    if (track.waiters.empty())
        return false;
    const auto& version = best();
    // While the present version is broken, an earlier one that is still compiling may become the last good.
    if (!track.attempts.empty() && track.attempts.back().version.number >= version.number)
        return false;
    if (!version.snapshot) {
        if (!isBusy())
            refuse(track, problem_.empty() ? "its file was deleted" : problem_);
    } else if (track.typeNumber == version.number) {
        answer(track, present_.number);
    } else {
        attempt(track, version, Urgency::demand);
        return true;
    }
    return false;
}

void TypeVersions::answer(Track& track, std::uint64_t upToNumber) {
    auto waiter = track.waiters.begin();
    for (; waiter != track.waiters.end() && waiter->number <= upToNumber; ++waiter)
        waiter->promise.set_value(track.type);
    track.waiters.erase(track.waiters.begin(), waiter);
}

void TypeVersions::refuse(Track& track, const std::string& error) {
    for (auto& waiter : track.waiters)
        waiter.promise.set_exception(std::make_exception_ptr(std::runtime_error(error)));
    track.waiters.clear();
}

} // namespace rabatz::engine
