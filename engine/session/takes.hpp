#pragma once

#include "audio/files/recorder.hpp"
#include "engine/session/background.hpp"
#include "engine/session/conductor.hpp"

namespace rabatz::engine {

/// The recording in progress, and those that the audio thread has yet to let go of. Control thread.
class Takes {
public:
    Takes(Conductor& conductor, audio::Format format) : conductor_(conductor), format_(format) {}

    void start(const ipc::StartRecording& command);
    /// The take's file is whole once the result is ready. It holds the take's problems.
    std::shared_future<std::vector<std::string>> stop();
    /// Closes the takes that have ended. With `audioHasStopped`, all of them.
    void closeEnded(Background& background, bool audioHasStopped = false);
    /// For a render, which outruns the disk.
    void drain();

    std::optional<std::string> path() const;
    std::vector<std::string> problems() const;

private:
    struct Ending {
        std::shared_ptr<audio::Recorder> recorder;
        std::uint64_t change = 0;
        std::promise<std::vector<std::string>> closed;
    };

    Conductor& conductor_;
    audio::Format format_;
    std::shared_ptr<audio::Recorder> recorder_;
    std::list<Ending> endings_;
};

} // namespace rabatz::engine
