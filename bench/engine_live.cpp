// Plays a score in real time on the null back end, as the daemon does, and prints its callback times as JSON.
//     bench_engine_live SCORE HOME SECONDS
#include "engine/io/score_player.hpp"
#include "engine/library/compile_worker.hpp"

#include <fmt/format.h>

#include <thread>

namespace {

using namespace rabatz;

class BareHost final : public engine::Host {
    int openInput() override { return 0; }
    void describeAudio(ipc::State::Audio& /*audio*/) const override {}
};

void playLive(const std::string& score, const std::filesystem::path& home, double seconds) {
    audio::DeviceOptions options;
    options.backend = audio::Backend::null;
    options.log = [](const std::string& /*line*/) {};
    BareHost host;
    engine::Session session({{options.sampleRate, options.channels}, home / "dsp", home / "cache", true},
                            host);
    // Made last, so that it stops before the session ends.
    audio::Device device(options);
    const auto refuse = [](const std::string& line) { throw std::runtime_error(line); };
    engine::ScorePlayer player(session, score, ipc::readScore(score), refuse);
    engine::Conductor& conductor = session.conductor();
    audio::Processor& processor = conductor.processor();

    player.playThrough(0);
    session.advance(0);
    device.start(processor);
    float leastPeak = 1;
    while (processor.renderedFrames() < engine::frameOfSeconds(seconds, options.sampleRate)) {
        std::this_thread::sleep_for(std::chrono::milliseconds(4));
        session.advance(conductor.nextFrame());
        player.pollThrough(conductor.link().firstOpenFrame() + 2 * options.blockSize, refuse);
        if (processor.renderedFrames() > options.sampleRate)
            leastPeak = std::min(leastPeak, processor.peaks()[0]);
    }
    device.stop();
    if (player.nextFrame())
        throw std::runtime_error("the score was not played to its end");
    fmt::print(R"({{"median_callback":{},"slow_callback":{},"late_events":{},"least_peak":{}}})"
               "\n",
               device.callbackSeconds(0.5), device.callbackSeconds(0.999), processor.lateEvents(), leastPeak);
}

} // namespace

int main(int argc, char** argv) try {
    if (const auto exitCode = engine::runIfCompileWorker(argc, argv))
        return *exitCode;
    const std::vector<std::string> args(argv + 1, argv + argc);
    playLive(args.at(0), args.at(1), std::stod(args.at(2)));
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
