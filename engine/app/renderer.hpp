#pragma once

#include "audio/files/sound_file_reader.hpp"
#include "audio/files/sound_file_writer.hpp"
#include "engine/app/options.hpp"
#include "engine/app/problem_watch.hpp"
#include "engine/io/atomic_file.hpp"
#include "engine/session/session.hpp"

namespace rabatz::engine {

/// A session whose processor is run by a loop, into files.
class Renderer final : Host {
public:
    Renderer(const EngineOptions& engine, const RenderOptions& options);

    Session& session() { return session_; }
    /// Where the render ends at the present tempo, if it has a length.
    std::optional<Frame> lastFrame();
    /// Plays on, so that the next commands act on `frame`. False if the render ends before it.
    bool seek(Frame frame);
    /// Plays up to the render's length, or without one up to the last seek. Then gives the files their names.
    void finish();

private:
    void renderUpTo(Frame end);
    void report();

    int openInput() override { return input_ ? input_->channels() : 0; }
    bool stopping() const override;
    void describeAudio(ipc::State::Audio& audio) const override;

    EngineOptions engine_;
    RenderOptions options_;
    std::optional<audio::SoundFileReader> input_;
    audio::SoundFileWriter output_;
    std::optional<AtomicFile> events_;
    Session session_;
    audio::Buffers inputBlock_;
    audio::Buffers outputBlock_;
    Frame rendered_ = 0;
    Frame nextReport_ = 0;
    ProblemWatch problemWatch_;
    bool showsProgress_;
    int shownPercent_ = -1;
};

} // namespace rabatz::engine
