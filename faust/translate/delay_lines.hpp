#pragma once

#include "signal/ir/builder.hpp"

#include <functional>
#include <map>

namespace rabatz::faust {

/// The past of the signals that are delayed, each known by its term. All taps of a signal share one line: the
/// nearest are unit delays, which stay in registers, and the rest read one ring.
class DelayLines {
public:
    explicit DelayLines(signal::Builder& builder) : builder_(builder) {}

    /// `present` is empty where the signal comes later, in a loop. Rings are left for boundDelays() to size.
    /// A signal that `mayPause` is kept in unit delays alone; throws Untranslatable if that cannot be.
    signal::Value tap(int term, signal::Type type, signal::Value present, signal::Value frames,
                      bool mayPause);

    /// Feeds every line, after the last tap. `running` gives an empty value for a signal that never pauses.
    void close(const std::function<signal::Value(int)>& present,
               const std::function<signal::Value(int)>& running);

    /// libfaust moves a line shorter than this only while its signal runs.
    static constexpr int pausingFrames = 16;

private:
    struct Line {
        std::vector<signal::Value> units;
        int ring = -1;
        bool ringIsFed = false;
    };

    signal::Builder& builder_;
    std::map<int, Line> lines_;
};

} // namespace rabatz::faust
