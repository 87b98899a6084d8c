#include "signal/cpp/export.hpp"
#include "signal/graph/reader.hpp"
#include "signal/ir/interpreter.hpp"
#include "signal/passes/passes.hpp"
#include "text/decode.hpp"

#include <algorithm>
#include <cstdlib>

using namespace rabatz;

namespace {

bool isCheapToPlay(const signal::Program& program) {
    std::size_t samples = 0;
    for (const signal::Ring& ring : program.rings)
        samples += ring.maxDelay;
    for (const signal::Table& table : program.tables)
        samples += table.size;
    return samples < 2000;
}

} // namespace

// Any text is either refused in valid UTF-8, or gives a valid program that plays and exports as ASCII.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        const signal::Graph graph = signal::readGraph({reinterpret_cast<const char*>(data), size});
        const std::string code = signal::exportCpp(graph);
        if (!std::all_of(code.begin(), code.end(),
                         [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }))
            std::abort();
        const signal::Program program = signal::optimise(graph.program, 48000);
        signal::validate(program);
        if (isCheapToPlay(program)) {
            signal::Interpreter voice(program, 48000);
            for (const float input : {0.5F, -1e30F, 0.0F, 3.0F})
                voice.step({&input, 1});
        }
    } catch (const signal::GraphError& error) {
        const std::string_view message = error.what();
        if (text::validUtf8Length(message) != message.size())
            std::abort();
    }
    return 0;
}
