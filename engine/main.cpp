#include "engine/app/command_line.hpp"
#include "engine/library/compile_worker.hpp"

int main(int argc, char** argv) {
    if (const auto exitCode = rabatz::engine::runIfCompileWorker(argc, argv))
        return *exitCode;
    return rabatz::engine::runCommandLine(argc, argv);
}
