// Prints the milliseconds that a bare libfaust takes to compile a file to a playable instance.
#include "bench/libfaust_peer.hpp"

#include <fmt/format.h>

#include <chrono>

int main(int argc, char** argv) {
    if (argc != 2) {
        fmt::print(stderr, "usage: bench_faust_compile FILE.dsp\n");
        return 2;
    }
    // The first compile in a process also pays for paging in LLVM.
    std::string error;
    deleteDSPFactory(createDSPFactoryFromString("warm-up", "process = + ~ sin;", 0, nullptr, "", error));
    const auto began = std::chrono::steady_clock::now();
    const rabatz::bench::LibfaustPeer peer(argv[1]);
    fmt::print("{}\n",
               std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - began).count());
}
