#pragma once

#include "engine/session/takes.hpp"
#include "engine/session/transaction.hpp"

namespace rabatz::engine {

/// The engine without its surroundings: it answers requests, and feeds a processor that a device or a
/// loop runs. Time is passed in, never read. Control thread.
class Session {
public:
    struct Options {
        audio::Format format;
        std::filesystem::path dspFolder;
        std::filesystem::path cacheFolder;
        /// Another thread runs the processor, so cues are queued ahead; and the DSP folder is watched.
        bool live = false;
        bool sendsMidiClock = false;
    };

    Session(const Options& options, Host& host);

    /// Gives none while the request needs something slow: call again once `waits` is ready. What a
    /// request changes is heard after the next flush or advance.
    std::optional<ipc::Reply> attempt(const ipc::Request& request, Waits& waits);
    /// The same, waiting as long as it takes, or until the host is stopping.
    ipc::Reply execute(const ipc::Request& request);
    /// Starts the compiles that a command will need, so that it finds them done.
    void prefetch(const ipc::Command& command);

    void flush() { conductor_.flush(); }
    /// No request will take effect before `frame`. Call it at least every 100 ms of the engine's clock.
    void advance(Frame frame);
    /// Hushes all and turns the master down, within fadeOutFrames.
    void fadeOut();
    Frame fadeOutFrames() const { return options_.format.sampleRate / 50; }
    /// Closes files. The processor must no longer be running.
    void close() { takes_.closeEnded(background_, true); }

    int sampleRate() const { return options_.format.sampleRate; }
    Conductor& conductor() { return conductor_; }
    const Setup& setup() const { return setup_; }
    Takes& takes() { return takes_; }
    std::vector<ipc::Command> snapshot();
    /// Goes up whenever the snapshot may have changed.
    std::uint64_t revision() const { return revision_ + conductor_.endedAutomations(); }
    /// What is wrong now, but for the host's own problems.
    std::vector<std::string> problems();

private:
    ipc::Reply dispatch(const ipc::Command& command, Waits& waits);
    std::vector<std::string> change(std::optional<double> crossfadeSecs, Waits& waits,
                                    const std::function<void(Transaction&)>& steps);
    ipc::Reply answer(const ipc::Status& command, Waits& waits);
    ipc::Reply answer(const ipc::Query& command, Waits& waits);
    ipc::Reply answer(const ipc::DescribeNode& command, Waits& waits);
    ipc::Reply answer(const ipc::GetMeta& command, Waits& waits) const;
    ipc::Reply answer(const ipc::StopRecording& command, Waits& waits);
    ipc::Reply answer(const ipc::SaveSession& command, Waits& waits);
    ipc::Reply answer(const ipc::LoadSession& command, Waits& waits);
    void reloadChangedFiles();
    void announce(const Timeline& timeline, const std::vector<Cue>& cues);

    Options options_;
    Host& host_;
    Setup setup_;
    Conductor conductor_;
    Catalog catalog_;
    Takes takes_;
    Waits prefetched_;
    std::map<std::string, Waits> reloads_;
    std::map<std::string, std::string> failedReloads_;
    std::uint64_t revision_ = 0;
    Background background_;
};

} // namespace rabatz::engine
