#include "engine/session/takes.hpp"

namespace rabatz::engine {

void Takes::start(const ipc::StartRecording& command) {
    if (recorder_)
        throw std::runtime_error("already recording to " + *path() + "; send stop_recording first");
    recorder_ = std::make_shared<audio::Recorder>(std::filesystem::absolute(command.path), format_.sampleRate,
                                                  format_.channels, command.overwrite);
    conductor_.controller().setRecorder(recorder_);
}

std::shared_future<std::vector<std::string>> Takes::stop() {
    if (!recorder_)
        throw std::runtime_error("nothing is being recorded");
    conductor_.controller().setRecorder(nullptr);
    endings_.push_back({std::exchange(recorder_, nullptr), conductor_.controller().pendingChange(), {}});
    return endings_.back().closed.get_future().share();
}

void Takes::closeEnded(Background& background, bool audioHasStopped) {
    if (audioHasStopped && recorder_)
        stop();
    while (!endings_.empty() &&
           (audioHasStopped || endings_.front().change <= conductor_.processor().appliedChanges())) {
        const auto closed = background.run([ending = std::move(endings_.front())]() mutable {
            ending.recorder->finish();
            ending.closed.set_value(ending.recorder->problems());
        });
        endings_.pop_front();
        if (audioHasStopped)
            closed.wait();
    }
}

void Takes::drain() {
    if (recorder_)
        recorder_->drain();
}

std::optional<std::string> Takes::path() const {
    return recorder_ ? std::optional(recorder_->path().string()) : std::nullopt;
}

std::vector<std::string> Takes::problems() const {
    return recorder_ ? recorder_->problems() : std::vector<std::string>();
}

} // namespace rabatz::engine
