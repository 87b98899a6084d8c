#include "engine/app/renderer.hpp"

#include "engine/app/stop_signal.hpp"
#include "engine/io/score_player.hpp"
#include "ipc/encode.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace rabatz::engine {
namespace {

audio::Buffers blockOf(int channels, int frames) {
    return audio::Buffers(channels, (frames + audio::maxRunFrames - 1) / audio::maxRunFrames);
}

} // namespace

Renderer::Renderer(const EngineOptions& engine, const RenderOptions& options)
    : engine_(engine), options_(options),
      output_(options.output, engine.format.sampleRate, engine.format.channels),
      session_({engine.format, engine.dspFolder, engine.cacheFolder, false, engine.midiClock}, *this),
      outputBlock_(blockOf(engine.format.channels, engine.blockSize)),
      showsProgress_(isatty(STDERR_FILENO) != 0 && !options.replies) {
    if (!options.input.empty())
        inputBlock_ =
            blockOf(input_.emplace(options.input, engine.format.sampleRate).channels(), engine.blockSize);
    if (!options.events.empty())
        events_.emplace(options.events);
}

std::optional<Frame> Renderer::lastFrame() {
    if (options_.seconds)
        return frameOfSeconds(*options_.seconds, engine_.format.sampleRate);
    if (!options_.cycles)
        return std::nullopt;
    const Transport& transport = session_.conductor().timeline().transport();
    return transport.nearestFrame(transport.ticksOf(Rational::nearest(*options_.cycles, 1'000'000)));
}

bool Renderer::seek(Frame frame) {
    const Frame stride = engine_.format.sampleRate / 10;
    for (Frame at = session_.conductor().timeline().frame(); at < frame;) {
        session_.flush();
        // One frame past the end shows the last frame whether a note follows it.
        const Frame limit = lastFrame().value_or(frame) + 1;
        if (at >= limit)
            break;
        at = std::min({frame, at + stride, limit});
        session_.advance(at);
        // The frame before a command waits for it, as a note there lowers its gate a frame early.
        const Frame end = std::min(at - 1, lastFrame().value_or(at));
        renderUpTo(at == frame || at == limit ? end : end - end % engine_.blockSize);
    }
    return frame <= session_.conductor().timeline().frame() && frame <= lastFrame().value_or(frame);
}

void Renderer::renderUpTo(Frame end) {
    if (stopping())
        throw std::runtime_error("interrupted");
    while (rendered_ < end) {
        const auto frames =
            static_cast<int>(std::min(end - rendered_, engine_.blockSize - rendered_ % engine_.blockSize));
        if (input_)
            input_->read(inputBlock_.data(), frames);
        session_.conductor().processor().process(inputBlock_.data(), openInput(), outputBlock_.data(),
                                                 rendered_, frames);
        output_.write(outputBlock_.data(), frames);
        session_.takes().drain();
        rendered_ += frames;
    }
    Outbox& outbox = session_.conductor().outbox();
    // Each kind is in order already, so merging the two keeps the log in order.
    std::multimap<Frame, std::string> lines;
    outbox.takeMidi(rendered_, 0, [&](Frame frame, std::span<const std::uint8_t> bytes) {
        if (events_)
            lines.emplace(frame, ipc::encodeMidiEvent(frame, bytes));
    });
    outbox.takeOsc(rendered_, 0, [&](Frame frame, const pattern::Osc& message) {
        if (events_)
            lines.emplace(frame, ipc::encodeOscEvent(frame, message));
    });
    for (const auto& [frame, line] : lines)
        events_->write(line);
    if (rendered_ >= nextReport_)
        report();
}

void Renderer::report() {
    nextReport_ = rendered_ + engine_.format.sampleRate / 2;
    for (const auto& line : problemWatch_.news(session_.problems()))
        fmt::print(stderr, "{}warning: {}\n", showsProgress_ ? "\r\033[K" : "", line);
    const auto percent =
        static_cast<int>(100 * rendered_ / std::max<Frame>(lastFrame().value_or(rendered_), 1));
    if (showsProgress_ && std::exchange(shownPercent_, percent) != percent)
        fmt::print(stderr, "\r\033[Krendering: {}%\r", percent);
}

void Renderer::finish() {
    if (!lastFrame())
        options_.seconds =
            static_cast<double>(session_.conductor().timeline().frame()) / engine_.format.sampleRate;
    seek(audio::EventBatch::never - 1);
    renderUpTo(*lastFrame());
    report();
    session_.close();
    output_.commit();
    if (events_)
        events_->commit();
    if (showsProgress_)
        fmt::print(stderr, "\r\033[Kwrote {:.1f} s to {}\n",
                   static_cast<double>(rendered_) / engine_.format.sampleRate, options_.output.string());
}

bool Renderer::stopping() const {
    return stopWasSignalled();
}

void Renderer::describeAudio(ipc::State::Audio& audio) const {
    audio.backend = "file";
    audio.blockSize = engine_.blockSize;
}

} // namespace rabatz::engine
