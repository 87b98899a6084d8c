#include "engine/library/compile_command.hpp"

#include "engine/library/builder.hpp"
#include "engine/library/dsp_folder.hpp"

#include <fmt/format.h>

#include <fstream>
#include <ostream>

namespace rabatz::engine {
namespace {

std::shared_ptr<const audio::NodeType> buildAndWait(const CompileCommand& command,
                                                    const std::shared_ptr<const Snapshot>& snapshot) {
    std::mutex mutex;
    std::condition_variable progress;
    Builder builder({command.cacheFolder, command.sampleRate, false, {}, [&] {
                         const std::lock_guard lock(mutex);
                         progress.notify_all();
                     }});
    const auto build = builder.order(snapshot, Voicing::many, Urgency::demand);
    std::unique_lock lock(mutex);
    auto outcome = build->outcome();
    for (; !outcome; outcome = build->outcome())
        progress.wait(lock);
    if (!outcome->type)
        throw std::runtime_error(outcome->error);
    return outcome->type;
}

std::string portsLine(std::string_view prefix, int count) {
    auto line = fmt::format("{}puts: {}", prefix, count);
    for (int i = 0; i < count; ++i)
        line += fmt::format("{}{}{}{}", i == 0 ? " (" : ", ", prefix, i, i == count - 1 ? ")" : "");
    return line + "\n";
}

std::string describeCompiledType(const audio::NodeInfo& info) {
    auto text = portsLine("in", info.inputs) + portsLine("out", info.outputs);
    text += fmt::format("controls: {}\n", info.controls.size());
    for (const auto& control : info.controls)
        text += fmt::format("  {} = {}{}{}, from {} to {}\n", control.name, control.initial,
                            control.unit.empty() ? "" : " ", control.unit, control.min, control.max);
    return text + fmt::format("with voices: {} ({})\n",
                              info.lanes > 1 ? fmt::format("{} lanes", info.lanes) : info.backend,
                              info.backendReason);
}

std::string compileCommandOutput(const CompileCommand& command) {
    const auto language = languageOfFile(command.file);
    if (!language)
        throw std::runtime_error(command.file.string() + ": expected a .dsp file or a graph's .json file");
    if (command.emitCpp && *language != Language::graph)
        throw std::runtime_error(command.file.string() +
                                 ": --emit cpp takes a graph's .json file; for FAUST, use the faust command");
    const auto snapshot = SnapshotReader(command.dspFolder).ofFile(command.file, *language);
    if (const auto& fault = snapshot->parts.front().source->fault; !fault.empty())
        throw std::runtime_error(fault);
    if (!command.emitCpp)
        return describeCompiledType(buildAndWait(command, snapshot)->info());

    auto result =
        WorkerProcess().run(CompileTask::of(*snapshot, CompileTask::Goal::cpp), {}, [] { return true; });
    if (result.failed())
        throw std::runtime_error(result.bytes);
    return std::move(result.bytes);
}

void writeCommandOutput(const CompileCommand& command, const std::string& text) {
    if (std::error_code ignored; std::filesystem::equivalent(command.file, command.output, ignored))
        throw std::runtime_error(command.output.string() + ": the output would replace the source");
    std::ofstream file(command.output, std::ios::binary);
    if (!(file << text << std::flush))
        throw std::runtime_error(fmt::format("cannot write {}: {}", command.output.string(),
                                             std::generic_category().message(errno)));
}

} // namespace

int runCompileCommand(const CompileCommand& command, std::ostream& out, std::ostream& errors) {
    try {
        const auto text = compileCommandOutput(command);
        if (!command.output.empty())
            writeCommandOutput(command, text);
        else if (!(out << text << std::flush))
            throw std::runtime_error("cannot write the output");
        return EXIT_SUCCESS;
    } catch (const std::runtime_error& error) {
        errors << error.what() << '\n';
        return EXIT_FAILURE;
    }
}

} // namespace rabatz::engine
