#pragma once

#include "engine/session/session.hpp"

namespace rabatz::engine {

/// Gives a score's messages to a session, each on its frame. Control thread.
class ScorePlayer {
public:
    /// Gets "SCORE:LINE: text".
    using Report = std::function<void(const std::string&)>;

    ScorePlayer(Session& session, std::string name, std::vector<ipc::ScoreEntry> entries, Report onWarning);

    /// The frame of the next message, if there is one.
    std::optional<Frame> nextFrame() const;
    /// Plays the messages up to and including `frame`, waiting for compiles. Throws at a refusal.
    void playThrough(Frame frame);
    /// The same for a live engine: it returns when a message has to wait, and goes on past a refusal.
    void pollThrough(Frame frame, const Report& onError);
    /// Whether the score has asked the engine to shut down.
    bool hasShutDown() const { return hasShutDown_; }

private:
    void prefetchAfter(Frame frame);
    const ipc::Request& seekNext();
    std::optional<std::string> finishMessage(const ipc::Reply& reply);

    Session& session_;
    std::string name_;
    std::vector<ipc::ScoreEntry> entries_;
    std::size_t next_ = 0;
    std::size_t prefetched_ = 0;
    Report onWarning_;
    Waits waits_;
    bool hasShutDown_ = false;
};

/// The frame nearest to a score's time.
Frame frameOfSeconds(double seconds, int sampleRate);

} // namespace rabatz::engine
