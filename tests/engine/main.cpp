#include "engine/library/compile_worker.hpp"
#include "tests/support/catch.hpp"

int main(int argc, char** argv) {
    if (const auto code = rabatz::engine::runIfCompileWorker(argc, argv))
        return *code;
    return rabatz::test::runCatch(argc, argv);
}
