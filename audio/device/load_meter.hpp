#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>

namespace rabatz::audio {

/// How long callbacks take. The audio thread adds to it; any thread may read it.
class LoadMeter {
public:
    void add(double busySeconds, double periodSeconds) noexcept {
        const double weight = std::min(1.0, std::max(periodSeconds, busySeconds) / memorySeconds);
        load_ = load_ + weight * (busySeconds / periodSeconds - load_);
        const double bucket = std::ceil(bucketsPerOctave * std::log2(std::max(1.0, busySeconds / shortest)));
        ++histogram_[std::min(static_cast<std::size_t>(bucket), histogram_.size() - 1)];
        ++count_;
    }

    double load() const { return load_; }
    std::int64_t count() const { return count_; }

    double quantile(double share) const {
        const std::int64_t total = count_;
        if (total == 0)
            return 0;
        auto left = std::clamp<std::int64_t>(std::llround(share * static_cast<double>(total)), 1, total);
        std::size_t bucket = 0;
        while ((left -= histogram_[bucket]) > 0)
            ++bucket;
        return shortest * std::exp2(static_cast<double>(bucket) / bucketsPerOctave);
    }

private:
    static constexpr double memorySeconds = 0.25;
    static constexpr double shortest = 1e-7;
    static constexpr int bucketsPerOctave = 8;

    std::atomic<double> load_{0};
    std::array<std::atomic<std::int64_t>, 28 * bucketsPerOctave> histogram_{};
    std::atomic<std::int64_t> count_{0};
};

} // namespace rabatz::audio
