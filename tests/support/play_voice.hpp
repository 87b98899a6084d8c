#pragma once

#include "audio/node_type.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <utility>

namespace rabatz::test {

/// Plays lane 0 of a new group, with a sine on every input.
class VoicePlayer {
public:
    explicit VoicePlayer(std::shared_ptr<const audio::NodeType> type)
        : type_(std::move(type)), group_(type_->createGroup()) {}

    static float inputAt(audio::Frame frame) { return 0.5F * std::sin(0.05F * static_cast<float>(frame)); }

    VoicePlayer& set(const std::string& name, float value) {
        const int control = type_->info().findControl(name);
        if (control < 0)
            throw std::runtime_error("no control is called " + name);
        group_->setControl(0, control, value);
        return *this;
    }

    void reset() {
        group_->reset(0);
        now_ = 0;
    }

    /// The first output. Throws after a trap.
    std::vector<float> play(int frames, int blockFrames = audio::maxRunFrames) {
        const auto& info = type_->info();
        std::vector<float> input(audio::maxRunFrames);
        const std::vector<const float*> inputs(info.inputs, input.data());
        std::vector<std::vector<float>> channels(info.outputs, std::vector<float>(input.size() * info.lanes));
        std::vector<float*> outputs(channels.size());
        std::transform(channels.begin(), channels.end(), outputs.begin(), [](auto& c) { return c.data(); });

        std::vector<float> heard;
        for (int left = frames; left > 0; left -= blockFrames) {
            const int count = std::min(left, blockFrames);
            for (int i = 0; i < count; ++i)
                input[i] = inputAt(now_ + i);
            if (!group_->run({inputs.data(), outputs.data(), count, info.outputs, now_}))
                throw std::runtime_error("trapped");
            now_ += count;
            for (int i = 0; i < count; ++i)
                heard.push_back(channels[0][i * info.lanes]);
        }
        return heard;
    }

    float next() { return play(1)[0]; }

private:
    std::shared_ptr<const audio::NodeType> type_;
    std::unique_ptr<audio::VoiceGroup> group_;
    audio::Frame now_ = 0;
};

} // namespace rabatz::test
