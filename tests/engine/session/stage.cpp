#include "tests/engine/session/stage.hpp"

#include "ipc/parse.hpp"

#include <nlohmann/json.hpp>

#include <sstream>

namespace rabatz::test {
namespace {

/// Shared by all stages, so that each program is compiled once.
const std::filesystem::path& stageCache() {
    static const ScratchFolder cache;
    return cache.path();
}

} // namespace

Stage::Stage(Options options)
    : options_(options), session_({{options.sampleRate, options.channels},
                                   folder_ / "dsp",
                                   stageCache(),
                                   options.live,
                                   options.midiClock},
                                  *this),
      random_(options.seed), output_(options.channels) {}

ipc::Reply Stage::ask(const std::string& message) {
    auto reply = session_.execute(ipc::parseTimedRequest(message, folder_.path()).request);
    if (options_.live)
        session_.flush();
    return reply;
}

std::vector<std::string> Stage::send(const std::string& message) {
    const auto reply = ask(message);
    if (const auto* error = std::get_if<ipc::Error>(&reply.body))
        throw std::runtime_error(error->msg);
    return reply.warnings;
}

std::string Stage::problems() {
    return fmt::format("{}", fmt::join(status().problems, "\n"));
}

void Stage::define(const std::string& typeId, const std::string& faust) {
    send(nlohmann::json{{"type", "define_node"}, {"type_id", typeId}, {"faust", faust}}.dump());
}

void Stage::goTo(Frame frame) {
    for (Frame at = session_.conductor().timeline().frame(); at < frame;) {
        at = std::min<Frame>(frame, at + 1 + static_cast<Frame>(random_() % options_.largestBlock));
        session_.advance(at);
        renderUpTo(at - 1);
    }
}

const std::vector<float>& Stage::finish(Frame frame) {
    goTo(frame + 1);
    return output_[0];
}

void Stage::stall(Frame frames) {
    session_.flush();
    rendered_ += frames;
    renderUpTo(rendered_ + 64);
    session_.advance(rendered_ + 1);
}

void Stage::renderUpTo(Frame end) {
    if (end <= rendered_)
        return;
    std::array<std::vector<float>, 2> heard;
    for (Frame frame = rendered_; frame < end; ++frame) {
        heard[0].push_back(input(frame));
        heard[1].push_back(-input(frame));
    }
    const std::array<const float*, 2> in{heard[0].data(), heard[1].data()};
    std::vector<float*> out;
    for (auto& channel : output_) {
        channel.resize(end);
        out.push_back(channel.data() + rendered_);
    }
    aroundCallback([&] {
        session_.conductor().processor().process(in.data(), 2, out.data(), rendered_,
                                                 static_cast<int>(end - rendered_));
    });
    session_.takes().drain();
    session_.conductor().outbox().takeMidi(end, rendered_ - options_.sampleRate / 20,
                                           [&](Frame frame, std::span<const std::uint8_t> bytes) {
                                               midi_.push_back({frame, {bytes.begin(), bytes.end()}});
                                           });
    rendered_ = end;
}

std::vector<std::pair<Frame, int>> Stage::noteOns() const {
    std::vector<std::pair<Frame, int>> notes;
    for (const auto& message : midi_)
        if (message.bytes[0] >> 4 == 9)
            notes.emplace_back(message.frame, message.bytes[1]);
    return notes;
}

std::string nodeJson(const std::string& id, const std::string& type, const std::string& controls,
                     const std::string& more) {
    return fmt::format(R"({{"id":"{}","type_id":"{}","controls":{{{}}}{}}})", id, type, controls, more);
}

std::string graphJson(const std::vector<std::string>& nodes, const std::string& cables,
                      const std::string& more) {
    const auto endOf = [](const std::string& text, const char* side, const char* port) {
        const auto dot = text.find('.');
        return fmt::format(R"("{0}_node":"{1}","{0}_port":"{2}")", side, text.substr(0, dot),
                           dot == std::string::npos ? port : text.substr(dot + 1));
    };
    std::vector<std::string> connections;
    std::istringstream words(cables);
    for (std::string word; words >> word;) {
        const auto arrow = word.find('>');
        connections.push_back("{" + endOf(word.substr(0, arrow), "from", "out") + "," +
                              endOf(word.substr(arrow + 1), "to", "in") + "}");
    }
    auto all = nodes;
    all.push_back(nodeJson("out", "dac"));
    return fmt::format(R"({{"type":"load_graph","nodes":[{}],"connections":[{}]{}}})", fmt::join(all, ","),
                       fmt::join(connections, ","), more);
}

std::string miniJson(const std::string& text, const std::string& target, const std::string& slot,
                     const std::string& more) {
    return fmt::format(R"({{"cmd":"SetPattern","slot":"{}","pattern":{{"op":"Mini","text":"{}",{}}}{}}})",
                       slot, text, target, more);
}

std::string controlJson(const std::string& label, double value) {
    return fmt::format(R"({{"type":"set_control","label":"{}","value":{}}})", label, value);
}

float largestStep(const std::vector<float>& samples, Frame from) {
    float largest = 0;
    for (auto frame = static_cast<std::size_t>(from) + 1; frame < samples.size(); ++frame)
        largest = std::max(largest, std::abs(samples[frame] - samples[frame - 1]));
    return largest;
}

Frame firstMiss(const std::vector<float>& samples, const std::function<double(Frame)>& expected,
                double tolerance, Frame from) {
    REQUIRE(from < static_cast<Frame>(samples.size()));
    for (Frame frame = from; frame < static_cast<Frame>(samples.size()); ++frame)
        if (const double error = std::abs(samples[frame] - expected(frame));
            std::isnan(error) || error > tolerance) {
            UNSCOPED_INFO("frame " << frame << " is " << samples[frame] << ", not " << expected(frame));
            return frame;
        }
    return -1;
}

std::vector<Frame> changesIn(const std::vector<float>& samples) {
    std::vector<Frame> frames;
    for (std::size_t frame = 0; frame < samples.size(); ++frame)
        if (samples[frame] != (frame == 0 ? 0 : samples[frame - 1]))
            frames.push_back(static_cast<Frame>(frame));
    return frames;
}

} // namespace rabatz::test
