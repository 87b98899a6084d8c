#include "engine/io/score_player.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rabatz::engine {
namespace {

/// Compiles start this long before their message, so that a live score is not held up by them.
constexpr double prefetchSeconds = 20;

} // namespace

Frame frameOfSeconds(double seconds, int sampleRate) {
    return std::llround(seconds * sampleRate);
}

ScorePlayer::ScorePlayer(Session& session, std::string name, std::vector<ipc::ScoreEntry> entries,
                         Report onWarning)
    : session_(session), name_(std::move(name)), entries_(std::move(entries)),
      onWarning_(std::move(onWarning)) {
    if (entries_.empty())
        onWarning_(name_ + ": warning: the score has no messages");
}

std::optional<Frame> ScorePlayer::nextFrame() const {
    if (next_ == entries_.size() || hasShutDown_)
        return std::nullopt;
    return frameOfSeconds(entries_[next_].at, session_.sampleRate());
}

void ScorePlayer::prefetchAfter(Frame frame) {
    const double until = static_cast<double>(frame) / session_.sampleRate() + prefetchSeconds;
    for (; prefetched_ < entries_.size() && entries_[prefetched_].at <= until; ++prefetched_)
        session_.prefetch(entries_[prefetched_].request.command);
}

const ipc::Request& ScorePlayer::seekNext() {
    // Messages on one frame share one flush, so a score that builds a graph plans it once.
    if (*nextFrame() > session_.conductor().timeline().frame())
        session_.advance(*nextFrame());
    return entries_[next_].request;
}

std::optional<std::string> ScorePlayer::finishMessage(const ipc::Reply& reply) {
    const ipc::ScoreEntry entry = std::move(entries_[next_++]);
    hasShutDown_ = std::holds_alternative<ipc::Shutdown>(entry.request.command);
    for (const auto& warning : reply.warnings)
        onWarning_(fmt::format("{}:{}: warning: {}", name_, entry.line, warning));
    const auto* error = std::get_if<ipc::Error>(&reply.body);
    return error != nullptr ? std::optional(fmt::format("{}:{}: {}", name_, entry.line, error->msg))
                            : std::nullopt;
}

void ScorePlayer::playThrough(Frame frame) {
    prefetchAfter(frame);
    while (nextFrame().value_or(frame + 1) <= frame)
        if (const auto refusal = finishMessage(session_.execute(seekNext())))
            throw std::runtime_error(*refusal);
}

void ScorePlayer::pollThrough(Frame frame, const Report& onError) {
    prefetchAfter(frame);
    while (nextFrame().value_or(frame + 1) <= frame && waits_.ready()) {
        const auto reply = session_.attempt(seekNext(), waits_);
        if (!reply)
            break;
        waits_ = {};
        if (const auto refusal = finishMessage(*reply))
            onError(*refusal);
    }
    session_.flush();
}

} // namespace rabatz::engine
