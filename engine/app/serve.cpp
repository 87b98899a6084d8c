#include "engine/app/serve.hpp"

#include "engine/app/flush_pace.hpp"
#include "engine/app/room_inputs.hpp"
#include "engine/app/stop_signal.hpp"
#include "engine/io/input_opener.hpp"
#include "engine/io/output_sender.hpp"
#include "engine/io/score_player.hpp"
#include "engine/io/state_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace rabatz::engine {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto tick = 4ms;
constexpr auto timeBetweenReports = 50ms;
constexpr unsigned secondsToShutDown = 4;
/// With more on its way to the audio thread than this, requests wait.
constexpr std::size_t mostBacklog = 4096;

class Daemon final : Host {
public:
    Daemon(const EngineOptions& engine, const ServeOptions& options)
        : options_(options), claim_(options.socket),
          device_({audio::parseBackend(options.audio), options.device, engine.format.sampleRate,
                   engine.blockSize, engine.format.channels, logger()}),
          midi_({ipc::parseMidiBackend(options.midi), options.midiOut, logger()}), osc_(options.oscOut),
          session_({{device_.sampleRate(), engine.format.channels},
                    engine.dspFolder,
                    engine.cacheFolder,
                    true,
                    engine.midiClock},
                   *this),
          inputs_(options, session_, device_, inbox_, log_) {}

    ~Daemon() override {
        log_.publishTo(nullptr);
        device_.stop();
    }

    void run() {
        try {
            setUp();
        } catch (const std::runtime_error&) {
            // A signal cuts a compile short, which is then no failure.
            if (!stopWasSignalled())
                throw;
        }
        if (stopping())
            return;
        session_.advance(0);
        device_.start(session_.conductor().processor());
        input_.outputStarted();
        sender_.emplace(OutputSender::Parts{session_.conductor().outbox(), session_.conductor().link(),
                                            device_, midi_, osc_});
        listen();
        while (!stopping())
            step();
        shutDown();
    }

private:
    struct Job {
        ipc::ClientId client;
        ipc::Request request;
        Waits waits;
    };

    std::function<void(const std::string&)> logger() {
        return [this](const std::string& line) { log_.info(line); };
    }

    void require(ipc::Command command) {
        const auto reply = session_.execute({std::move(command), {}});
        if (const auto* error = std::get_if<ipc::Error>(&reply.body))
            throw std::runtime_error(error->msg);
    }

    void setUp() {
        if (!options_.state.empty())
            state_.emplace(session_, options_.state);
        if (state_ && state_->resume(*this)) {
            if (!stopping())
                log_.info("resumed from " + options_.state.string());
        } else if (!options_.load.empty()) {
            score_.emplace(session_, options_.load, ipc::readScore(options_.load),
                           [this](const std::string& line) { log_.warning(line); });
            score_->playThrough(0);
        }
        if (options_.midiSync)
            require(ipc::SetClockSource{ipc::ClockSource::midi});
        if (!options_.record.empty())
            require(ipc::StartRecording{options_.record, false});
    }

    void listen() {
        ipc::SocketServer::Options options;
        options.greeting = options_.greeting;
        options.onWarning = logger();
        options.onRequest = [this](ipc::ClientId client, ipc::Request request) {
            inbox_.post([this, client, request = std::move(request)]() mutable {
                jobs_.push_back({client, std::move(request), {}});
            });
        };
        server_.emplace(std::move(claim_), std::move(options));
        log_.publishTo(&*server_);
        log_.info(fmt::format("listening on {}; audio: {}, {} Hz, {} frames a block",
                              options_.socket.string(), device_.readings().backend, device_.sampleRate(),
                              device_.blockSize()));
    }

    void step() {
        Conductor& conductor = session_.conductor();
        const auto tasks = inbox_.wait(conductor.isRewired() ? 1ms : tick);
        paced([&] { session_.advance(conductor.nextFrame()); });
        for (const auto& task : tasks)
            task();
        if (conductor.link().backlog() < mostBacklog)
            jobs_.remove_if([this](Job& job) { return tryToAnswer(job); });

        // What has a time of its own is sent far enough ahead to make it, and no further, as the
        // commands that follow cannot land before it.
        const Frame soon =
            conductor.link().firstOpenFrame() + device_.blockSize() + device_.sampleRate() / 150;
        inputs_.update(soon);
        if (score_ && score_->nextFrame())
            score_->pollThrough(soon, [this](const std::string& line) { log_.warning(line); });
        paced([&] { session_.flush(); });

        const auto now = Clock::now();
        if (state_)
            state_->update(now);
        if (now >= nextReport_) {
            nextReport_ = now + timeBetweenReports;
            report();
        }
    }

    /// Does work that flushes, unless a new graph is waiting and it is too soon to plan another.
    template <typename Work>
    void paced(const Work& work) {
        if (!session_.conductor().isRewired() || !pace_.isResting())
            pace_.time(work);
    }

    bool tryToAnswer(Job& job) {
        auto reply = job.waits.ready() ? session_.attempt(job.request, job.waits) : std::nullopt;
        if (!reply)
            return false;
        const ipc::Command& command = job.request.command;
        if (const auto* subscribe = std::get_if<ipc::Subscribe>(&command))
            server_->subscribe(job.client, subscribe->topics);
        if (std::holds_alternative<ipc::HushAll>(command))
            inputs_.releaseKeys();
        shutdownAsked_ = shutdownAsked_ || std::holds_alternative<ipc::Shutdown>(command);
        // krach's client does not show warnings.
        if (options_.greeting)
            for (const auto& line : warningWatch_.news(reply->warnings))
                log_.warning(line);
        paced([&] { session_.flush(); });
        server_->reply(job.client, std::move(*reply));
        return true;
    }

    void report() {
        // Devices and ports log their own news.
        auto lines = session_.problems();
        for (auto& line : ownProblems())
            lines.push_back(std::move(line));
        for (const auto& line : problemWatch_.news(lines))
            log_.warning(line);
        if (server_->hasSubscribers(ipc::Topic::meters)) {
            const audio::Processor& processor = session_.conductor().processor();
            server_->publish(
                ipc::Topic::meters,
                ipc::MetersNotice{processor.renderedFrames(), processor.peaks(), device_.readings().load});
        }
    }

    std::vector<std::string> ownProblems() const {
        auto lines = input_.problems();
        if (state_)
            for (auto& line : state_->problems())
                lines.push_back(std::move(line));
        return lines;
    }

    void shutDown() {
        // Whatever hangs, be it a driver, a disk or a terminal, the process ends.
        std::thread([] {
            sleep(secondsToShutDown);
            _exit(0);
        }).detach();
        if (state_)
            state_->finish();
        session_.fadeOut();
        const Frame silentFrom = session_.conductor().timeline().frame() + session_.fadeOutFrames();
        log_.publishTo(nullptr);
        server_->close();
        // Large blocks put the end of the fade well into the future.
        const auto deadline = std::min(device_.timeOfFrame(silentFrom), Clock::now() + 1500ms) + 500ms;
        while (Clock::now() < deadline && !hasBeenHeard(silentFrom))
            std::this_thread::sleep_for(tick);
        sender_.reset();
        device_.stop();
        session_.close();
    }

    bool hasBeenHeard(Frame frame) {
        return session_.conductor().processor().renderedFrames() >= frame &&
               device_.frameAtTime(Clock::now()) >= frame;
    }

    void wake() override {
        inbox_.offer([] {});
    }
    int openInput() override { return input_.open(); }
    bool forgivesUnknownControls() const override { return options_.greeting; }
    bool stopping() const override {
        return shutdownAsked_ || stopWasSignalled() || (score_ && score_->hasShutDown());
    }
    bool wantsEvents() const override { return server_ && server_->hasSubscribers(ipc::Topic::events); }
    void announce(const ipc::EventNotice& event) override { server_->publish(ipc::Topic::events, event); }

    void describeAudio(ipc::State::Audio& audio) const override {
        const auto readings = device_.readings();
        audio.backend = readings.backend;
        audio.blockSize = readings.blockSize;
        audio.load = readings.load;
        audio.xruns = readings.xruns;
    }

    std::vector<std::string> problems() const override {
        std::vector<std::string> lines;
        for (const auto& more :
             {device_.problems(), midi_.problems(), osc_.problems(), inputs_.problems(), ownProblems()})
            lines.insert(lines.end(), more.begin(), more.end());
        return lines;
    }

    ServeOptions options_;
    Log log_;
    ipc::SocketClaim claim_;
    Inbox inbox_;
    audio::Device device_;
    InputOpener input_{device_};
    ipc::MidiOutput midi_;
    ipc::OscOutput osc_;
    Session session_;
    RoomInputs inputs_;
    std::optional<StateFile> state_;
    std::optional<ScorePlayer> score_;
    std::optional<OutputSender> sender_;
    std::list<Job> jobs_;
    std::optional<ipc::SocketServer> server_;
    ProblemWatch problemWatch_;
    ProblemWatch warningWatch_;
    FlushPace pace_;
    Clock::time_point nextReport_;
    bool shutdownAsked_ = false;
};

} // namespace

void serve(const EngineOptions& engine, const ServeOptions& options) {
    Daemon(engine, options).run();
}

} // namespace rabatz::engine
