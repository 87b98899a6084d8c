#include "pattern/bjorklund.hpp"

#include "pattern/integers.hpp"

#include <utility>

namespace rabatz::pattern {

Bjorklund::Bjorklund(std::int64_t pulses, std::int64_t steps, std::int64_t rotation)
    : groups_{{1, pulses < 0 ? 0 : 1}, {1, pulses < 0 ? 1 : 0}}, rotation_(floorMod(rotation, steps)) {
    std::size_t head = 0;
    std::size_t tail = 1;
    std::int64_t heads = std::abs(pulses);
    std::int64_t tails = steps - heads;
    while (heads > 1 && tails > 1) {
        if (heads > tails) {
            // The heads that get no tail are the next round's tails.
            tail = std::exchange(head, join(head, 1, tail, 1));
            tails = std::exchange(heads, tails) - tails;
        } else {
            head = join(head, 1, tail, tails / heads);
            tails %= heads;
        }
    }
    join(head, heads, tail, tails);
}

std::size_t Bjorklund::join(std::size_t head, std::int64_t heads, std::size_t tail, std::int64_t tails) {
    groups_.push_back({groups_[head].steps * heads + groups_[tail].steps * tails,
                       groups_[head].pulses * heads + groups_[tail].pulses * tails, head, heads, tail,
                       tails});
    return groups_.size() - 1;
}

Wide Bjorklund::convert(Wide position, std::int64_t Group::*given, std::int64_t Group::*wanted) const {
    const Group* group = &groups_.back();
    const Wide rounds = floorDiv(position, group->*given);
    auto rest = static_cast<std::int64_t>(position - rounds * group->*given);
    Wide count = times(rounds, group->*wanted);
    while (group->heads + group->tails > 0) {
        const Group* part = &groups_[group->head];
        if (rest >= part->*given * group->heads) {
            rest -= part->*given * group->heads;
            count += part->*wanted * group->heads;
            part = &groups_[group->tail];
        }
        if (rest >= part->*given) {
            count += rest / part->*given * part->*wanted;
            rest %= part->*given;
        }
        group = part;
    }
    return count;
}

Wide Bjorklund::firstPulseFrom(Wide step) const {
    return convert(step + rotation_, &Group::steps, &Group::pulses);
}

Wide Bjorklund::stepOf(Wide pulse) const {
    return convert(pulse, &Group::pulses, &Group::steps) - rotation_;
}

} // namespace rabatz::pattern
