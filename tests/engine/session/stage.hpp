#pragma once

#include "engine/session/session.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

#include <fmt/format.h>

#include <random>

namespace rabatz::test {

using audio::Frame;

/// A real session and processor, stepped by the test in blocks of random sizes.
class Stage final : engine::Host {
public:
    struct Options {
        int sampleRate = 48000;
        int channels = 2;
        /// Cues are queued ahead and taken back, as when serving.
        bool live = false;
        unsigned seed = 1;
        int largestBlock = 700;
        bool midiClock = false;
    };
    struct Midi {
        Frame frame = 0;
        std::vector<int> bytes;

        bool operator==(const Midi&) const = default;
    };

    explicit Stage(Options options);
    Stage() : Stage(Options{}) {}

    /// Sends a message that acts on the present frame, and returns its warnings. Throws its refusal.
    std::vector<std::string> send(const std::string& message);
    std::string refusal(const std::string& message) {
        return errorOf([&] { send(message); });
    }
    ipc::Reply ask(const std::string& message);
    ipc::State status() { return std::get<ipc::State>(ask(R"({"cmd":"Status"})").body); }
    std::string problems();
    void define(const std::string& typeId, const std::string& faust);

    /// Makes `frame` the present one. The frame just before it is not yet rendered.
    void goTo(Frame frame);
    /// Renders all before `frame`, and returns the first channel from frame 0.
    const std::vector<float>& finish(Frame frame);
    /// The device jumps ahead, as after a stall.
    void stall(Frame frames);

    const std::vector<float>& channel(int index) const { return output_[index]; }
    const std::vector<Midi>& midi() const { return midi_; }
    /// The frame and pitch of each note-on.
    std::vector<std::pair<Frame, int>> noteOns() const;
    engine::Session& session() { return session_; }
    const ScratchFolder& folder() const { return folder_; }

    /// The first input channel; the second is its negative.
    std::function<float(Frame)> input = [](Frame) { return 0.0F; };
    /// Runs each call of the processor.
    std::function<void(const std::function<void()>&)> aroundCallback = [](const auto& callback) {
        callback();
    };

private:
    void renderUpTo(Frame end);
    int openInput() override { return 2; }
    void describeAudio(ipc::State::Audio& /*audio*/) const override {}

    Options options_;
    ScratchFolder folder_;
    engine::Session session_;
    std::mt19937 random_;
    Frame rendered_ = 0;
    std::vector<std::vector<float>> output_;
    std::vector<Midi> midi_;
};

/// FAUST for a node whose output is its control `level`.
constexpr const char* steadySource = R"(process = hslider("level", 0, -1, 1, 0.001);)";

/// `more` is further fields, each with a comma in front.
std::string nodeJson(const std::string& id, const std::string& type, const std::string& controls = "",
                     const std::string& more = "");
/// `cables` is like "a>b b.out1>out.in0". A dac named `out` is added.
std::string graphJson(const std::vector<std::string>& nodes, const std::string& cables,
                      const std::string& more = "");
std::string miniJson(const std::string& text, const std::string& target, const std::string& slot = "d1",
                     const std::string& more = "");
std::string controlJson(const std::string& label, double value);

/// The largest difference between neighbouring samples.
float largestStep(const std::vector<float>& samples, Frame from = 0);
/// The first frame on which a sample is further than `tolerance` from `expected(frame)`, or -1.
Frame firstMiss(const std::vector<float>& samples, const std::function<double(Frame)>& expected,
                double tolerance = 0, Frame from = 0);
/// The frames on which a sample differs from the one before, which for frame 0 counts as 0.
std::vector<Frame> changesIn(const std::vector<float>& samples);

} // namespace rabatz::test
