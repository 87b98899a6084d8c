#define CATCH_CONFIG_RUNNER
// The engine handles traps in DSP code itself.
#define CATCH_CONFIG_NO_POSIX_SIGNALS
#include "tests/support/catch.hpp"

/// ThreadSanitizer cannot see the atomics inside system libraries: those with which libstdc++ shares an
/// exception through a future, and those with which LLVM makes its statics.
extern "C" const char* __tsan_default_suppressions() {
    return "race:std::__exception_ptr::exception_ptr::_M_release\nrace:libLLVM\n";
}

int rabatz::test::runCatch(int argc, char** argv) {
    return Catch::Session().run(argc, argv);
}
