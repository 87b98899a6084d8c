#pragma once

#include "ipc/commands.hpp"

#include <array>
#include <cstdint>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace rabatz::ipc {

/// Carries encoded notices from any thread to the server's. When it is full, it counts what it loses.
class NoticeQueue {
public:
    struct Contents {
        std::vector<std::pair<Topic, std::string>> lines;
        /// By topic.
        std::array<std::uint64_t, Topics().size()> lost{};
        std::size_t bytes = 0;
    };

    /// Returns true for the first notice since take(), when the taker must be woken.
    bool push(Topic topic, std::string line) {
        constexpr std::size_t capacityBytes = std::size_t{4} << 20;
        const std::lock_guard lock(mutex_);
        const bool wasEmpty = contents_.lines.empty();
        if (contents_.bytes < capacityBytes) {
            contents_.bytes += line.size();
            contents_.lines.emplace_back(topic, std::move(line));
        } else {
            ++contents_.lost.at(static_cast<std::size_t>(topic));
        }
        return wasEmpty;
    }

    Contents take() {
        const std::lock_guard lock(mutex_);
        return std::exchange(contents_, {});
    }

private:
    std::mutex mutex_;
    Contents contents_;
};

} // namespace rabatz::ipc
