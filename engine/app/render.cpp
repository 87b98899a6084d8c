#include "engine/app/render.hpp"

#include "engine/app/renderer.hpp"
#include "engine/app/stop_signal.hpp"
#include "engine/io/score_player.hpp"
#include "ipc/encode.hpp"
#include "ipc/line_splitter.hpp"
#include "ipc/parse.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <array>

namespace rabatz::engine {
namespace {

/// Whatever standard input has now, or "" at its end.
std::string readSomeInput() {
    std::array<char, 65536> buffer{};
    for (;;) {
        // A signal may go to another thread, and so interrupt no read here.
        pollfd input{STDIN_FILENO, POLLIN, 0};
        const bool readable = ::poll(&input, 1, 50) > 0;
        if (stopWasSignalled())
            throw std::runtime_error("interrupted");
        if (!readable)
            continue;
        const auto count = ::read(STDIN_FILENO, buffer.data(), buffer.size());
        if (count >= 0)
            return {buffer.data(), static_cast<std::size_t>(count)};
        if (errno != EINTR)
            throw std::system_error(errno, std::generic_category(), "cannot read standard input");
    }
}

std::vector<ipc::ScoreEntry> readScoreOrInput(const std::filesystem::path& score) {
    if (score != "-")
        return ipc::readScore(score);
    std::string bytes;
    for (std::string more; !(more = readSomeInput()).empty();)
        bytes += more;
    return ipc::parseScore(bytes, "-", std::filesystem::current_path());
}

void renderScore(const EngineOptions& engine, const RenderOptions& options) {
    auto entries = readScoreOrInput(options.score);
    Renderer renderer(engine, options);
    ScorePlayer player(renderer.session(), options.score, std::move(entries),
                       [](const std::string& line) { fmt::print(stderr, "{}\n", line); });
    for (auto frame = player.nextFrame(); frame && renderer.seek(*frame); frame = player.nextFrame())
        player.playThrough(*frame);
    if (player.hasShutDown())
        renderer.session().fadeOut();
    renderer.finish();
}

std::string replyToLine(Renderer& renderer, const ipc::LineSplitter::Line& line) {
    try {
        if (line.tooLong)
            throw ipc::RequestError(ipc::lineTooLong(), ipc::Family::type);
        const auto timed = ipc::parseScoreLine(line.text, std::filesystem::current_path());
        if (!timed)
            return "";
        renderer.seek(frameOfSeconds(timed->at, renderer.session().sampleRate()));
        return ipc::encodeReply(renderer.session().execute(timed->request), timed->request.family);
    } catch (const ipc::RequestError& error) {
        return ipc::encodeReply({ipc::Error{error.what()}}, error.family);
    }
}

void renderDialogue(const EngineOptions& engine, const RenderOptions& options) {
    Renderer renderer(engine, options);
    ipc::LineSplitter lines;
    for (bool open = true; open;) {
        const auto bytes = readSomeInput();
        open = !bytes.empty();
        if (open)
            lines.feed(bytes);
        else
            lines.finish();
        while (const auto line = lines.next()) {
            fmt::print("{}", replyToLine(renderer, *line));
            std::fflush(stdout);
        }
    }
    renderer.finish();
}

} // namespace

void render(const EngineOptions& engine, const RenderOptions& options) {
    if (options.replies)
        renderDialogue(engine, options);
    else
        renderScore(engine, options);
}

} // namespace rabatz::engine
