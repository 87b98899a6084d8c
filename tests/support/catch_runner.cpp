#define CATCH_CONFIG_RUNNER
// The engine handles traps in DSP code itself.
#define CATCH_CONFIG_NO_POSIX_SIGNALS
#include "tests/support/catch.hpp"

int rabatz::test::runCatch(int argc, char** argv) {
    return Catch::Session().run(argc, argv);
}
