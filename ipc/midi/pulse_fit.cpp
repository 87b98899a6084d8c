#include "ipc/midi/pulse_fit.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace rabatz::ipc {
namespace {

constexpr std::size_t pulsesKept = 192;
constexpr std::size_t periodsKept = 15;
constexpr std::size_t pulsesToSettle = 6;
/// So many pulses in a row that are far off mean that the clock has changed.
constexpr std::size_t pulsesToConvince = 3;
constexpr double leastJitter = 50e-6;
constexpr double coarsestGrain = 0.05;
// 1,000 and 1 BPM.
constexpr double shortestPulse = 0.0025;
constexpr double longestPulse = 2.5;

struct PulseModel {
    std::size_t pulses;
    bool curved;
};

/// The steadiest first.
constexpr PulseModel pulseModels[] = {{192, false}, {96, false}, {192, true}, {48, false}, {96, true},
                                      {24, false},  {48, true},  {12, false}, {6, false},  {3, false}};

/// A least-squares fit in polynomials that are orthogonal over equally spaced pulses.
class PulseCurve {
public:
    PulseCurve(std::span<const double> times, bool curved)
        : count_(static_cast<double>(times.size())), base_(times.back()) {
        double lineNorm = 0;
        double bendNorm = 0;
        for (std::size_t age = 0; age < times.size(); ++age) {
            const double time = times[times.size() - 1 - age] - base_;
            mean_ += time / count_;
            slope_ += time * line(age);
            bend_ += time * parabola(age);
            lineNorm += line(age) * line(age);
            bendNorm += parabola(age) * parabola(age);
        }
        slope_ /= lineNorm;
        bend_ = curved && times.size() >= 24 ? bend_ / bendNorm : 0;
    }

    /// Age 0 is the newest pulse.
    double at(std::size_t age) const { return base_ + mean_ + slope_ * line(age) + bend_ * parabola(age); }
    double nextPeriod() const { return slope_ + bend_ * count_; }

    /// Whether no run of the newest pulses leans further to one side than jitter explains.
    bool explains(std::span<const double> times, double jitter, double grain) const {
        double lean = 0;
        for (std::size_t age = 0; age < times.size() / 2; ++age) {
            lean += times[times.size() - 1 - age] - at(age);
            const double allowed = age < 3 ? 4.5 : 2.8;
            const auto run = static_cast<double>(age + 1);
            if (std::abs(lean) > allowed * jitter * std::sqrt(run) + 0.6 * grain * run)
                return false;
        }
        return true;
    }

private:
    double line(std::size_t age) const { return (count_ - 1) / 2 - static_cast<double>(age); }
    double parabola(std::size_t age) const { return line(age) * line(age) - (count_ * count_ - 1) / 12; }

    double count_;
    double base_;
    double mean_ = 0;
    double slope_ = 0;
    double bend_ = 0;
};

/// From second differences, in which the tempo cancels. The largest are left out: they are changes.
double measureJitter(std::span<const double> times) {
    std::vector<double> squares;
    for (std::size_t lag = 1; lag <= 3; ++lag)
        for (std::size_t i = 2 * lag; i < times.size(); ++i)
            squares.push_back(std::pow(times[i] - 2 * times[i - lag] + times[i - 2 * lag], 2));
    if (squares.empty())
        return leastJitter;
    const auto most = squares.begin() + static_cast<std::ptrdiff_t>(squares.size() * 85 / 100);
    std::nth_element(squares.begin(), most, squares.end());
    // 85% of a normal distribution lies within 1.44 deviations; a second difference has the variance 6.
    return std::max(leastJitter, std::sqrt(*most / 6) / 1.44);
}

/// A driver that delivers once a period keeps the pulses evenly spaced but for a slip of one period
/// now and then, which the measure of jitter overlooks. Returns the size of such slips, or 0.
double measureGrain(std::span<const double> times, double jitter) {
    double largest = 0;
    double second = 0;
    for (std::size_t i = 3; i < times.size(); ++i) {
        const double into = times[i - 1] - 2 * times[i - 2] + times[i - 3];
        const double back = times[i] - 2 * times[i - 1] + times[i - 2];
        const double slip = into * back < 0 ? std::min(std::abs(into), std::abs(back)) : 0;
        second = std::max(second, std::min(largest, slip));
        largest = std::max(largest, slip);
    }
    return second > 10 * jitter && second < coarsestGrain ? second : 0;
}

} // namespace

double PulseFit::tolerance() const {
    return 5 * jitter_ + grain_ + 0.0005;
}

double PulseFit::calmPeriod() const {
    if (recentPeriods_.empty())
        return period_;
    auto sorted = recentPeriods_;
    std::sort(sorted.begin(), sorted.end());
    return sorted[sorted.size() / 2];
}

void PulseFit::add(double time) {
    const double expected = latest_ + period_;
    const double error = time - expected;
    times_.push_back(time);
    if (times_.size() > pulsesKept)
        times_.erase(times_.begin());

    if (times_.size() > 2 * pulsesToSettle && std::abs(error) > tolerance()) {
        // After a hiccup of the driver, each pulse is late by a period less than the one before.
        const bool catchingUp = error > 0 && error < lastError_ - period_ / 2;
        lastError_ = error;
        if (doubted_ + 1 < pulsesToConvince || (catchingUp && doubted_ + 2 < times_.size())) {
            ++doubted_;
            latest_ = expected;
            return;
        }
    } else {
        for (std::size_t age = 1; age <= doubted_; ++age)
            times_[times_.size() - 1 - age] = expected - static_cast<double>(age) * period_;
    }
    doubted_ = 0;
    refit();
}

void PulseFit::addAfterBreak(double time) {
    const double shift = time - (latest_ + period_);
    if (times_.size() <= 2 * pulsesToSettle || doubted_ > 0) {
        restart(period_, time);
        return;
    }
    if (std::abs(shift) > tolerance()) {
        for (double& earlier : times_)
            earlier += shift;
        latest_ += shift;
    }
    add(time);
}

void PulseFit::restart(double period, double time) {
    times_ = {time};
    if (period != period_)
        recentPeriods_.clear();
    doubted_ = 0;
    period_ = period;
    latest_ = time;
}

void PulseFit::refit() {
    if (times_.size() < pulsesToSettle) {
        latest_ = times_.back();
        return;
    }
    jitter_ = measureJitter(times_);
    grain_ = measureGrain(times_, jitter_);
    for (const PulseModel& model : pulseModels) {
        const auto recent = std::span<const double>(times_).last(std::min(model.pulses, times_.size()));
        const PulseCurve curve(recent, model.curved);
        latest_ = curve.at(0);
        period_ = std::clamp(curve.nextPeriod(), shortestPulse, longestPulse);
        if (curve.explains(recent, jitter_, grain_))
            break;
    }
    recentPeriods_.push_back(period_);
    if (recentPeriods_.size() > periodsKept)
        recentPeriods_.erase(recentPeriods_.begin());
    settled_ = true;
}

} // namespace rabatz::ipc
