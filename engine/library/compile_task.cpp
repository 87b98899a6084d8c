#include "engine/library/compile_task.hpp"

#include "faust/bytes.hpp"
#include "faust/compiler.hpp"
#include "faust/translate/translate.hpp"
#include "signal/compiler.hpp"
#include "signal/cpp/export.hpp"
#include "signal/graph/reader.hpp"

#include <fmt/format.h>

namespace rabatz::engine {
namespace {

CompileResult compileSignal(const signal::Program& program, const CompileTask& task, int lanes,
                            const std::string& reason) {
    signal::CompileOptions options;
    options.lanes = lanes;
    options.sampleRate = task.sampleRate;
    options.backendReason = reason;
    CompileResult result{CompileResult::Kind::signalCode, signal::compile(program, options)};
    // If linking the code goes wrong, it should do so here and not in the engine.
    result.load();
    return result;
}

CompileResult compileLanes(const signal::Program& program, const CompileTask& task, int bestLanes,
                           const std::string& reason) {
    if (task.lanes > 0)
        return compileSignal(program, task, task.lanes, fmt::format("RABATZ_LANES is {}", task.lanes));
    if (bestLanes == 1)
        return {CompileResult::Kind::noLanes, reason};
    return compileSignal(program, task, bestLanes, reason);
}

CompileResult performGraphTask(const CompileTask& task) {
    const auto graph = signal::readGraph(task.files.at(0).text);
    if (task.goal == CompileTask::Goal::cpp)
        return {CompileResult::Kind::cpp, signal::exportCpp(graph)};
    if (task.goal == CompileTask::Goal::scalarCode)
        return compileSignal(graph.program, task, 1, "");
    const int lanes = signal::bestLanes(graph.program, task.sampleRate);
    return compileLanes(graph.program, task, lanes,
                        lanes > 1 ? "its voices run side by side in vector lanes"
                                  : "lanes would slow it down");
}

CompileResult performFaustTask(const CompileTask& task) {
    const faust::StagedSources sources(task.files);
    if (task.goal == CompileTask::Goal::scalarCode) {
        try {
            return {CompileResult::Kind::libfaustCode, faust::compile(sources, task.sampleRate)};
        } catch (const std::runtime_error& placed) {
            return {CompileResult::Kind::error, placed.what()};
        }
    }
    const auto translation = faust::translate(
        {faust::StagedSources::name(), sources.text(), {faust::standardLibraryFolder()}, task.sampleRate});
    if (!translation.program)
        return {CompileResult::Kind::noLanes, translation.reason};
    return compileLanes(*translation.program, task, translation.lanes, translation.reason);
}

} // namespace

CompileResult performTask(const CompileTask& task) {
    try {
        return task.language == Language::faust ? performFaustTask(task) : performGraphTask(task);
    } catch (const std::exception& error) {
        return {CompileResult::Kind::error, fmt::format("{}: {}", task.files.at(0).name, error.what())};
    }
}

CompileTask CompileTask::of(const Snapshot& snapshot, Goal goal) {
    CompileTask task;
    task.goal = goal;
    task.language = snapshot.language;
    for (const auto& part : snapshot.parts)
        task.files.push_back({part.name, part.source->text, part.imports, part.source->fault});
    return task;
}

std::string CompileTask::serialise() const {
    faust::ByteWriter out;
    out.number(goal);
    out.number(language);
    out.number(sampleRate);
    out.number(lanes);
    out.number(files.size());
    for (const auto& file : files) {
        for (const auto* part : {&file.name, &file.text, &file.fault})
            out.text(*part);
        out.number(file.imports.size());
        for (const int target : file.imports)
            out.number(target);
    }
    return std::move(out.bytes);
}

CompileTask CompileTask::deserialise(std::string_view bytes) {
    faust::ByteReader in(bytes);
    CompileTask task;
    task.goal = in.number<Goal>();
    task.language = in.number<Language>();
    task.sampleRate = in.number<int>();
    task.lanes = in.number<int>();
    task.files.resize(in.number<std::size_t>());
    for (auto& file : task.files) {
        for (auto* part : {&file.name, &file.text, &file.fault})
            *part = in.text();
        file.imports.resize(in.number<std::size_t>());
        for (int& target : file.imports)
            target = in.number<int>();
    }
    return task;
}

std::string CompileResult::serialise() const {
    faust::ByteWriter out;
    out.number(kind);
    out.text(bytes);
    return std::move(out.bytes);
}

CompileResult CompileResult::deserialise(std::string_view bytes) {
    faust::ByteReader in(bytes);
    return {in.number<Kind>(), in.text()};
}

std::unique_ptr<audio::NodeType> CompileResult::load() const {
    if (kind == Kind::libfaustCode)
        return faust::load(bytes);
    return kind == Kind::signalCode ? signal::load(bytes) : nullptr;
}

} // namespace rabatz::engine
