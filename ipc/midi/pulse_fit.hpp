#pragma once

#include <cstddef>
#include <vector>

namespace rabatz::ipc {

/// Finds the steady pulse behind jittery arrival times. It fits lines and parabolas to recent
/// stretches of several lengths and trusts the steadiest that still explains the newest pulses, so
/// it is calm at a constant tempo and quick after a change. Times are in seconds.
class PulseFit {
public:
    void add(double time);
    /// Adds a pulse that follows a break, keeping the tempo but not the phase.
    void addAfterBreak(double time);
    /// Forgets all but a pulse at `time`.
    void restart(double period, double time);

    /// Whether period() was measured.
    bool settled() const { return settled_; }
    double period() const { return period_; }
    /// The same a few pulses later, without its brief swerves.
    double calmPeriod() const;
    /// When the newest pulse would have come without jitter.
    double latest() const { return latest_; }

private:
    void refit();
    double tolerance() const;

    std::vector<double> times_;
    /// How many of the newest pulses were too far off to believe yet.
    std::size_t doubted_ = 0;
    double lastError_ = 0;
    double jitter_ = 0;
    double grain_ = 0;
    std::vector<double> recentPeriods_;
    double period_ = 0.5 / 24;
    double latest_ = 0;
    bool settled_ = false;
};

} // namespace rabatz::ipc
