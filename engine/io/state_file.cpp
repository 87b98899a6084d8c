#include "engine/io/state_file.hpp"

#include "engine/session/session_file.hpp"

#include <fmt/format.h>

namespace rabatz::engine {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::milliseconds timeBetweenSaves{250};
constexpr std::size_t mostLossesListed = 8;

/// A graph's parts as commands of their own, so that one missing type does not take the rest with it.
std::vector<ipc::Command> partsOf(const ipc::LoadGraph& graph) {
    std::vector<ipc::Command> parts;
    for (const auto& node : graph.nodes) {
        parts.emplace_back(ipc::AddNode{{node.id, node.typeId, {}, node.voices}, {}});
        for (const auto& [name, value] : node.controls)
            parts.emplace_back(ipc::SetControl{node.id + "/" + name, value});
    }
    for (const auto& connection : graph.connections)
        parts.emplace_back(ipc::Connect{connection, {}});
    for (const auto& exposure : graph.exposedControls)
        parts.emplace_back(ipc::ExposeControl{exposure});
    return parts;
}

} // namespace

StateFile::StateFile(Session& session, const fs::path& path) : session_(session), path_(fs::absolute(path)) {
    std::error_code ignored;
    fs::create_directories(path_.parent_path(), ignored);
    const AtomicFile probe(path_);
}

bool StateFile::resume(const Host& host) {
    std::error_code ignored;
    if (!fs::exists(path_, ignored))
        return false;
    std::vector<ipc::ScoreEntry> entries;
    try {
        entries = ipc::readScore(path_);
        // Saving would replace a score that was given by mistake.
        if (!entries.empty() && !std::holds_alternative<ipc::SessionHeader>(entries[0].request.command))
            noteLoss(path_.string() + " is not a saved session");
    } catch (const std::runtime_error& error) {
        noteLoss(error.what());
    }
    for (const auto& entry : entries)
        session_.prefetch(entry.request.command);
    for (const auto& entry : entries)
        if (!host.stopping())
            restore(entry);
    // An interrupted compile is no fault of the file's.
    if (!losses_.empty() && !host.stopping())
        setAside();
    return !entries.empty();
}

void StateFile::restore(const ipc::ScoreEntry& entry) {
    const auto refusal = [&](const ipc::Command& command) {
        auto reply = session_.execute({command, {}});
        auto* error = std::get_if<ipc::Error>(&reply.body);
        return error != nullptr
                   ? std::optional(fmt::format("{}:{}: {}", path_.string(), entry.line, error->msg))
                   : std::nullopt;
    };
    const auto whole = refusal(entry.request.command);
    if (!whole)
        return;
    noteLoss(*whole);
    if (const auto* graph = std::get_if<ipc::LoadGraph>(&entry.request.command))
        for (const auto& part : partsOf(*graph))
            refusal(part);
}

void StateFile::noteLoss(const std::string& cause) {
    if (losses_.size() < mostLossesListed)
        losses_.push_back("the state was not restored whole: " + cause);
}

void StateFile::setAside() {
    std::error_code error;
    fs::path aside = path_.string() + ".unreadable";
    for (int count = 2; fs::exists(fs::symlink_status(aside, error)); ++count)
        aside = fmt::format("{}.unreadable-{}", path_.string(), count);
    fs::rename(path_, aside, error);
    mayWrite_ = !error;
    losses_.push_back(mayWrite_ ? "the old state file is kept as " + aside.string()
                                : fmt::format("the state is not being saved, as {} cannot be set aside: {}",
                                              path_.string(), error.message()));
}

void StateFile::update(std::chrono::steady_clock::time_point now) {
    if (saving_.valid() && saving_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
        return;
    collectSave();
    if (now < nextSave_ || savedRevision_ == session_.revision())
        return;
    nextSave_ = now + timeBetweenSaves;
    startSave();
}

void StateFile::finish() {
    collectSave();
    startSave();
    collectSave();
}

void StateFile::startSave() {
    savedRevision_ = session_.revision();
    if (mayWrite_)
        saving_ = std::async(std::launch::async, [path = path_, messages = session_.snapshot()] {
            writeSession(path, messages);
        });
}

void StateFile::collectSave() {
    if (!saving_.valid())
        return;
    try {
        saving_.get();
        saveFailure_.reset();
    } catch (const std::runtime_error& error) {
        saveFailure_ = std::string("the state is not being saved: ") + error.what();
        savedRevision_.reset();
    }
}

std::vector<std::string> StateFile::problems() const {
    auto lines = losses_;
    if (saveFailure_)
        lines.push_back(*saveFailure_);
    return lines;
}

} // namespace rabatz::engine
