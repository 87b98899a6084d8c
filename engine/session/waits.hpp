#pragma once

#include <algorithm>
#include <any>
#include <chrono>
#include <functional>
#include <future>
#include <map>
#include <string>
#include <vector>

namespace rabatz::engine {

/// Thrown out of a command that needs something slow. The command is undone, and tried again later.
struct NotReady {};

/// The slow things that one command has asked for, kept from one try to the next. Control thread.
class Waits {
public:
    /// Calls `begin`, which returns a shared_future, the first time that `key` is seen.
    template <typename Begin>
    const auto& start(const std::string& key, Begin begin) {
        using Future = decltype(begin());
        auto found = started_.find(key);
        if (found == started_.end()) {
            const Future future = begin();
            found = started_.emplace(key, future).first;
            checks_.emplace_back([future](std::chrono::milliseconds patience) {
                return future.wait_for(patience) == std::future_status::ready;
            });
        }
        return std::any_cast<const Future&>(found->second);
    }

    /// The result, or what the work threw, or NotReady.
    template <typename Result>
    static decltype(auto) resultOf(const std::shared_future<Result>& future) {
        if (future.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
            throw NotReady{};
        return future.get();
    }

    template <typename Begin>
    decltype(auto) need(const std::string& key, Begin begin) {
        return resultOf(start(key, begin));
    }

    /// Whether it is worth another try.
    bool ready(std::chrono::milliseconds patience = {}) {
        while (!checks_.empty() && checks_.back()(patience))
            checks_.pop_back();
        return checks_.empty();
    }

private:
    std::map<std::string, std::any> started_;
    std::vector<std::function<bool(std::chrono::milliseconds)>> checks_;
};

} // namespace rabatz::engine
