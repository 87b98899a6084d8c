#pragma once

#include <functional>

namespace rabatz::test {

struct Offences {
    int allocations = 0;
    int frees = 0;
    int locks = 0;
};

/// Runs `action`, and counts what it does on this thread. It stands in for the C library's functions,
/// as the sanitizers do, so under one of those it counts nothing: leave out the tests tagged [watchdog].
void watch(Offences& offences, const std::function<void()>& action);

} // namespace rabatz::test
