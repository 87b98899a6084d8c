#pragma once

#include "audio/node_type.hpp"

#include <memory>
#include <vector>

namespace rabatz::audio {

/// Zeroed runs of samples, each of which starts on a cache line.
class Buffers {
public:
    Buffers() = default;
    explicit Buffers(int count, int lanes = 1) {
        constexpr std::size_t cacheLine = 64;
        const auto length = static_cast<std::size_t>(maxRunFrames) * lanes;
        storage_.resize(count * length + cacheLine / sizeof(float));
        void* first = storage_.data();
        std::size_t room = storage_.size() * sizeof(float);
        std::align(cacheLine, 0, first, room);
        for (int i = 0; i < count; ++i)
            starts_.push_back(static_cast<float*>(first) + i * length);
    }
    Buffers(Buffers&&) = default;
    Buffers& operator=(Buffers&&) = default;

    float* operator[](int index) const { return starts_[index]; }
    float* const* data() const { return starts_.data(); }

private:
    std::vector<float> storage_;
    std::vector<float*> starts_;
};

} // namespace rabatz::audio
