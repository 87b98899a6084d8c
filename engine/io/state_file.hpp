#pragma once

#include "engine/session/session.hpp"

#include <chrono>

namespace rabatz::engine {

/// Keeps a saved session in a file, a fraction of a second behind, and resumes from it. Control thread.
class StateFile {
public:
    /// Throws when the path cannot hold a file.
    StateFile(Session& session, const std::filesystem::path& path);

    /// Restores all of the file that still works, and says whether there was anything. A file that does
    /// not load whole is first set aside under another name.
    bool resume(const Host& host);
    /// Starts a save in the background when one is due.
    void update(std::chrono::steady_clock::time_point now);
    /// Saves, and waits for the disk.
    void finish();

    std::vector<std::string> problems() const;

private:
    void restore(const ipc::ScoreEntry& entry);
    void noteLoss(const std::string& cause);
    void setAside();
    void startSave();
    void collectSave();

    Session& session_;
    std::filesystem::path path_;
    std::vector<std::string> losses_;
    std::optional<std::string> saveFailure_;
    /// Off when a damaged file could not be set aside.
    bool mayWrite_ = true;
    std::optional<std::uint64_t> savedRevision_;
    std::chrono::steady_clock::time_point nextSave_;
    std::future<void> saving_;
};

} // namespace rabatz::engine
