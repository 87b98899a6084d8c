#include "faust/translate/delay_lines.hpp"

#include "faust/translate/terms.hpp"

#include <limits>

namespace rabatz::faust {

signal::Value DelayLines::tap(int term, signal::Type type, signal::Value present, signal::Value frames,
                              bool mayPause) {
    constexpr int registerFrames = 4;
    const signal::Node amount = builder_.program().nodes[frames.id];
    const bool isFixed = amount.op == signal::Op::Constant;
    if (isFixed && amount.number < 1 && present)
        return present;

    Line& line = lines_[term];
    if (isFixed && amount.number >= 1 && amount.number <= (mayPause ? pausingFrames - 1 : registerFrames)) {
        const auto length = static_cast<std::size_t>(amount.number);
        while (line.units.size() < length)
            line.units.push_back(builder_.state(builder_.constant(0, type)));
        return line.units[length - 1];
    }
    if (mayPause)
        throw Untranslatable("it has a long or moving delay under control or enable");
    if (line.ring < 0)
        line.ring = builder_.ring(type, std::numeric_limits<std::int32_t>::max());
    if (present && !line.ringIsFed) {
        builder_.writeRing(line.ring, present);
        line.ringIsFed = true;
    }
    return builder_.readRing(line.ring, frames);
}

void DelayLines::close(const std::function<signal::Value(int)>& present,
                       const std::function<signal::Value(int)>& running) {
    for (const auto& [term, line] : lines_) {
        signal::Value newer = present(term);
        if (line.ring >= 0 && !line.ringIsFed)
            builder_.writeRing(line.ring, newer);
        const signal::Value runs = running(term);
        for (const signal::Value unit : line.units) {
            builder_.setNext(unit, runs ? builder_.select(runs, newer, unit) : newer);
            newer = unit;
        }
    }
}

} // namespace rabatz::faust
