#include "engine/app/command_line.hpp"

#include "engine/app/list_devices.hpp"
#include "engine/app/render.hpp"
#include "engine/app/serve.hpp"
#include "engine/app/stop_signal.hpp"
#include "engine/library/compile_command.hpp"
#include "ipc/client.hpp"
#include "ipc/limits.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <cmath>
#include <iostream>

namespace rabatz::engine {
namespace {

constexpr int usageExitCode = 2;

std::string variable(const char* name, const std::string& fallback = "") {
    const char* value = std::getenv(name);
    return value != nullptr && *value != 0 ? value : fallback;
}

class CommandLine {
public:
    CommandLine() {
        readEnvironment();
        app_.set_version_flag("--version", "rabatz-engine " RABATZ_VERSION);
        app_.require_subcommand(0, 1);
        app_.get_formatter()->column_width(26);
        app_.failure_message([](const CLI::App* /*app*/, const CLI::Error& error) {
            return std::string(error.what()) + "\nSee rabatz-engine --help.\n";
        });
        addEngineOptions(app_);
        addServeOptions();
        addRender();
        addSend();
        addCompile();
        app_.add_subcommand("devices", "List audio devices and MIDI ports");
    }

    int run(int argc, char** argv) {
        try {
            app_.parse(argc, argv);
            checkRenderLength();
        } catch (const CLI::ParseError& error) {
            return app_.exit(error) == 0 ? 0 : usageExitCode;
        }
        if (app_.got_subcommand("send"))
            return ipc::sendMessages(serve_.socket, messages_);
        if (app_.got_subcommand("compile")) {
            const CompileCommand command{compileFile_,        engine_.dspFolder,
                                         engine_.cacheFolder, engine_.format.sampleRate,
                                         !emit_.empty(),      compileOutput_};
            return runCompileCommand(command, std::cout, std::cerr);
        }
        if (app_.got_subcommand("devices")) {
            printDevices();
            return 0;
        }
        catchStopSignals();
        if (app_.got_subcommand("render"))
            render(engine_, render_);
        else
            serve(engine_, serve_);
        return 0;
    }

private:
    void readEnvironment() {
        const std::filesystem::path home = variable("HOME", ".");
        engine_.dspFolder = variable("NOISE_DSP_DIR", home / ".krach/dsp");
        engine_.cacheFolder = std::filesystem::path(variable("XDG_CACHE_HOME", home / ".cache")) / "rabatz";
        engine_.midiClock =
            variable("PATTERN_ENGINE_MIDI_CLOCK") == "1" || variable("NOISE_MIDI_CLOCK") == "1";
        serve_.socket =
            variable("NOISE_SOCKET", std::filesystem::path(variable("TMPDIR", "/tmp")) / "krach-engine.sock");
        serve_.midiSync = variable("NOISE_MIDI_SYNC") == "1";
        serve_.greeting = !variable("KRACH_ENGINE_BIN").empty();
    }

    /// CLI11 would read a path as far as its first space.
    static CLI::Option* addPath(CLI::App& app, const std::string& name, std::filesystem::path& path,
                                const std::string& help, const char* kind = "FILE") {
        return app
            .add_option_function<std::string>(
                name, [&path](const std::string& text) { path = text; }, help)
            ->option_text(kind);
    }

    void addSourceOptions(CLI::App& app) {
        addPath(app, "--dsp-dir", engine_.dspFolder,
                "Folder of .dsp and .json node types (NOISE_DSP_DIR, ~/.krach/dsp)", "DIR");
        app.add_option("--sample-rate", engine_.format.sampleRate, "Frames a second (48000)")
            ->check(CLI::Range(8000, 384000))
            ->option_text("HZ");
    }

    void addEngineOptions(CLI::App& app) {
        addSourceOptions(app);
        app.add_option("--block-size", engine_.blockSize, "Frames a block (256)")
            ->check(CLI::Range(1, 65536))
            ->option_text("N");
        app.add_option("--channels", engine_.format.channels, "Output channels (2)")
            ->check(CLI::Range(1, audio::maxChannels))
            ->option_text("N");
        app.add_flag("--midi-clock", engine_.midiClock, "Send a MIDI clock (NOISE_MIDI_CLOCK=1)");
    }

    void addSocketOption(CLI::App& app) {
        addPath(app, "--socket", serve_.socket, "The socket (NOISE_SOCKET, $TMPDIR/krach-engine.sock)",
                "PATH");
    }

    void addServeOptions() {
        addSocketOption(app_);
        app_.add_option("--audio", serve_.audio, "auto, jack, alsa, pulse or null (auto)")
            ->check(CLI::IsMember({"auto", "jack", "alsa", "pulse", "null"}))
            ->option_text("API");
        app_.add_option("--device", serve_.device, "The audio device, by a part of its name")
            ->option_text("NAME");
        app_.add_option("--midi", serve_.midi, "auto, jack, alsa or none (auto)")
            ->check(CLI::IsMember({"auto", "jack", "alsa", "none"}))
            ->option_text("API");
        app_.add_option("--midi-out", serve_.midiOut, "The MIDI port to send to (a virtual one)")
            ->option_text("NAME");
        app_.add_option("--midi-in", serve_.midiIn, "The MIDI port to listen to (a virtual one)")
            ->option_text("NAME");
        app_.add_option("--osc-out", serve_.oscOut, "Where OSC goes (127.0.0.1:57120)")
            ->option_text("HOST:PORT");
        app_.add_option("--osc-in", serve_.oscIn, "Take OSC, on loopback unless a host is given")
            ->option_text("[HOST:]PORT");
        addPath(app_, "--load", serve_.load, "Play a score", "SCORE");
        addPath(app_, "--record", serve_.record, "Record the output");
        addPath(app_, "--state", serve_.state, "Keep the session in this file, and resume from it");
        app_.add_flag("--greeting", serve_.greeting,
                      "Greet each client, as krach's expects (on with KRACH_ENGINE_BIN)");
    }

    void addRender() {
        CLI::App& command = *app_.add_subcommand("render", "Render a score to a sound file");
        addPath(command, "score", render_.score, "The score, or - for standard input", "SCORE")->required();
        addPath(command, "-o,--output", render_.output, "The sound file; its extension picks the format")
            ->required();
        auto* seconds = command.add_option("--seconds", render_.seconds, "The length")->option_text("S");
        command.add_option("--cycles", render_.cycles, "The length in cycles")
            ->excludes(seconds)
            ->option_text("N");
        addPath(command, "--input", render_.input, "A sound file for adc_input");
        addPath(command, "--events", render_.events, "Log MIDI and OSC output");
        command.add_flag("--replies", render_.replies, "Answer each line of standard input as it comes");
        addEngineOptions(command);
    }

    void checkRenderLength() const {
        if (!app_.got_subcommand("render"))
            return;
        if (render_.replies && render_.score != "-")
            throw CLI::ValidationError("--replies", "the score must be -");
        const auto length = render_.seconds ? render_.seconds : render_.cycles;
        if (!length && !render_.replies)
            throw CLI::RequiredError("--seconds or --cycles");
        if (length && (std::isnan(*length) || *length <= 0 || *length > ipc::maxSeconds))
            throw CLI::ValidationError(render_.seconds ? "--seconds" : "--cycles",
                                       "must be above 0 and at most 1e9");
    }

    void addSend() {
        CLI::App& command =
            *app_.add_subcommand("send", "Send messages, or standard input, and print the replies");
        command.add_option("json", messages_, "Messages")->option_text("JSON...");
        addSocketOption(command);
    }

    void addCompile() {
        CLI::App& command = *app_.add_subcommand(
            "compile", "Check a .dsp or graph .json file, and print its ports and controls");
        addPath(command, "file", compileFile_, "The file")->required();
        command.add_option("--emit", emit_, "cpp: write self-contained C++ for a graph")
            ->check(CLI::IsMember({"cpp"}))
            ->option_text("cpp");
        addPath(command, "-o,--output", compileOutput_, "Write there, in place of standard output");
        addSourceOptions(command);
    }

    CLI::App app_{"A live-coding audio engine. Without a subcommand, it serves on a Unix socket.",
                  "rabatz-engine"};
    EngineOptions engine_;
    ServeOptions serve_;
    RenderOptions render_;
    std::vector<std::string> messages_;
    std::filesystem::path compileFile_;
    std::filesystem::path compileOutput_;
    std::string emit_;
};

} // namespace

int runCommandLine(int argc, char** argv) {
    try {
        return CommandLine().run(argc, argv);
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}

} // namespace rabatz::engine
