#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace rabatz::engine {

/// Makes changes that are taken back unless they are kept. It does for a refused command what a copy
/// of the state would, at a cost that follows the command and not the state.
class Undo {
public:
    Undo() = default;
    ~Undo() {
        for (auto step = steps_.rbegin(); step != steps_.rend(); ++step)
            (*step)();
    }
    Undo(const Undo&) = delete;
    Undo& operator=(const Undo&) = delete;

    void keep() { steps_.clear(); }

    /// `variable` must stay where it is; for an entry of a map, use set.
    template <typename T>
    void assign(T& variable, T value) {
        steps_.emplace_back([&variable, old = std::exchange(variable, std::move(value))]() mutable {
            variable = std::move(old);
        });
    }

    template <typename Map>
    void set(Map& map, const typename Map::key_type& key, typename Map::mapped_type value) {
        erase(map, key);
        map.emplace(key, std::move(value));
        steps_.emplace_back([&map, key] { map.erase(key); });
    }

    template <typename Map>
    bool erase(Map& map, const typename Map::key_type& key) {
        auto entry = map.extract(key);
        if (entry)
            steps_.emplace_back([&map, key = entry.key(), old = std::move(entry.mapped())]() mutable {
                map.emplace(key, std::move(old));
            });
        return !entry.empty();
    }

    template <typename Map, typename Predicate>
    void eraseIf(Map& map, Predicate doomed) {
        for (auto next = map.begin(); next != map.end();)
            if (const auto entry = next++; doomed(*entry))
                erase(map, entry->first);
    }

private:
    std::vector<std::function<void()>> steps_;
};

} // namespace rabatz::engine
