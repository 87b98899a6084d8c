#include "signal/compiler.hpp"

#include "signal/jit/emitter.hpp"
#include "signal/jit/target.hpp"
#include "signal/passes/flow.hpp"
#include "signal/passes/lowering.hpp"
#include "signal/passes/passes.hpp"

#include <llvm/Config/llvm-config.h>

#include <algorithm>
#include <bit>
#include <limits>

namespace rabatz::signal {
namespace {

/// Stopping the frame loop for a clock that is faster than this costs more than it saves.
constexpr int longestCountedPeriod = 7;
/// Past this many instructions, LLVM's optimising code generator would take many seconds.
constexpr std::size_t heaviestOptimised = 40'000;
/// A reset refills written tables on the audio thread, and in lanes each entry has a cache line of its own.
constexpr std::uint64_t mostRefilledBytes = 256 << 10;
/// With longer rings than this, a few voices would pay dearly for the memory of a whole group.
constexpr std::uint64_t mostBytesInLanes = 4 << 20;
/// A frame of so few instructions waits on the frame before, so a second vector comes almost free.
constexpr std::size_t heaviestInTwoVectors = 64;

Program tightened(const Program& program, double sampleRate) {
    Program optimised = optimise(program, sampleRate);
    if (optimised.rings.empty())
        return optimised;
    return optimise(shortenRings(optimised), sampleRate);
}

Program lowered(const Program& program, const CompileOptions& options) {
    const int longestCleared = longestClearedRing(options.lanes);
    if (!options.passes)
        return guardRings(countClocks(program, std::numeric_limits<int>::max()), longestCleared, false);
    return optimise(
        guardRings(regroup(countClocks(program, longestCountedPeriod)), longestCleared, options.lanes > 1),
        options.sampleRate);
}

} // namespace

std::string compile(const Program& source, const CompileOptions& options) {
    const int lanes = options.lanes;
    if (lanes < 1 || lanes == 2 || lanes > audio::maxLanes || !std::has_single_bit(unsigned(lanes)))
        throw ProgramError("lanes must be 1, 4, 8, 16 or 32, not " + std::to_string(lanes));
    validate(source);
    const Program tight = options.passes ? tightened(source, options.sampleRate) : source;
    const Program program = lowered(tight, options);

    Image image;
    Code code(options.instructionSet, std::min(lanes, widthOf(options.instructionSet)));
    const Plan plan = makePlan(program, lanes, lanes / code.width(), options.passes);
    const Layout layout = makeLayout(program, plan, options, image);
    emitEntryPoints({code, program, plan, layout, options.sampleRate});
    image.object = objectFileOf(code.module(), options.instructionSet, plan.weight > heaviestOptimised);
    image.instructionSet = options.instructionSet;
    image.info.inputs = program.inputs;
    image.info.outputs = static_cast<int>(program.outputs.size());
    image.info.controls = program.controls;
    image.info.lanes = lanes;
    image.info.bytesPerVoice = image.groupBytes / lanes;
    image.info.memoryFrames = memoryFramesOf(tight);
    image.info.backend = lanes == 1 ? "signal" : "lanes";
    image.info.backendReason = options.backendReason;
    return encodeImage(image);
}

int hostLanes() {
    return widthOf(hostInstructionSets().back());
}

int bestLanes(const Program& source, double sampleRate) {
    validate(source);
    const Program program = tightened(source, sampleRate);
    std::uint64_t bytes = 0;
    for (const Ring& ring : program.rings)
        bytes += std::uint64_t{ringRows(ring)} * bytesOf(ring.type);
    std::uint64_t refilled = 0;
    const std::vector<bool> written = writtenTables(program);
    for (std::size_t i = 0; i < written.size(); ++i)
        if (written[i])
            refilled += std::uint64_t(program.tables[i].size) * bytesOf(program.tables[i].type);
    if (bytes > mostBytesInLanes || refilled > mostRefilledBytes || program.nodes.size() > heaviestOptimised)
        return 1;
    // LLVM's quick code generator is quick only for scalars.
    const Plan plan = makePlan(countClocks(program, longestCountedPeriod), hostLanes(), 1, true);
    if (plan.weight > heaviestOptimised)
        return 1;
    return plan.frameWeight <= heaviestInTwoVectors && bytes + refilled == 0 ? 2 * hostLanes() : hostLanes();
}

std::string compilerVersion() {
    return "signal " + std::to_string(imageVersion) + ", LLVM " LLVM_VERSION_STRING ", " +
           std::string(nameOf(hostInstructionSets().back()));
}

} // namespace rabatz::signal
