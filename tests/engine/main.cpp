#include "engine/library/compile_worker.hpp"
#include "tests/support/catch.hpp"

/// ThreadSanitizer cannot see the atomics inside system libraries: those with which libstdc++ shares an
/// exception through a future, and those with which LLVM makes its statics.
extern "C" const char* __tsan_default_suppressions() {
    return "race:std::__exception_ptr::exception_ptr::_M_release\nrace:libLLVM\n";
}

int main(int argc, char** argv) {
    if (const auto code = rabatz::engine::runIfCompileWorker(argc, argv))
        return *code;
    return rabatz::test::runCatch(argc, argv);
}
