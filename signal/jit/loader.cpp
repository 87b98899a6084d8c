#include "signal/compiler.hpp"
#include "signal/jit/linked_object.hpp"
#include "signal/jit/target.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>

namespace rabatz::signal {
namespace {

/// Zeroed, so touched, and aligned for the widest vector.
class AlignedMemory {
public:
    explicit AlignedMemory(std::uint64_t bytes) : lines_(bytes / sizeof(Line) + 1) {}

    std::byte* data() { return reinterpret_cast<std::byte*>(lines_.data()); }
    const std::byte* data() const { return reinterpret_cast<const std::byte*>(lines_.data()); }

private:
    struct alignas(64) Line {
        std::byte bytes[64];
    };
    std::vector<Line> lines_;
};

template <typename Entry>
void fillLane(std::byte* start, const Fill& fill, int lanes, int lane) {
    const std::uint64_t given = fill.bytes.size() / sizeof(Entry);
    for (std::uint64_t i = 0; i < fill.entries; ++i) {
        Entry entry = 0;
        if (i < given)
            std::memcpy(&entry, fill.bytes.data() + i * sizeof entry, sizeof entry);
        std::memcpy(start + (i * lanes + lane) * sizeof entry, &entry, sizeof entry);
    }
}

void applyFill(std::byte* memory, const Fill& fill, int lanes, int lane) {
    std::byte* start = memory + fill.offset;
    if (lanes == 1) {
        std::memcpy(start, fill.bytes.data(), fill.bytes.size());
        std::memset(start + fill.bytes.size(), 0, fill.entries * fill.entryBytes - fill.bytes.size());
    } else if (fill.entryBytes == 4) {
        fillLane<std::uint32_t>(start, fill, lanes, lane);
    } else {
        fillLane<std::uint64_t>(start, fill, lanes, lane);
    }
}

class CompiledGroup final : public audio::VoiceGroup {
public:
    CompiledGroup(const Image& image, const EntryPoints& entries, const std::byte* shared)
        : image_(image), entries_(entries), shared_(shared), memory_(image.groupBytes),
          lanes_(image.info.lanes), nextTicks_(image.clocks.size() * lanes_) {
        for (int lane = 0; lane < lanes_; ++lane) {
            for (int control = 0; control < std::ssize(image.info.controls); ++control)
                setControl(lane, control, image.info.controls[control].initial);
            for (const Fill& fill : image.voiceFills)
                if (!fill.bytes.empty())
                    applyFill(memory_.data(), fill, lanes_, lane);
        }
    }

    void setControl(int lane, int control, float value) noexcept override {
        std::byte* cell = memory_.data() + (std::size_t(control) * lanes_ + lane) * sizeof value;
        std::uint32_t before = 0;
        std::memcpy(&before, cell, sizeof before);
        std::memcpy(cell, &value, sizeof value);
        controlsChanged_ |= before != std::bit_cast<std::uint32_t>(value);
    }

    void reset(int lane) noexcept override {
        for (const Fill& fill : image_.voiceFills)
            applyFill(memory_.data(), fill, lanes_, lane);
        for (std::size_t clock = 0; clock < image_.clocks.size(); ++clock)
            nextTicks_[clock * lanes_ + lane] = frame_;
        nextTick_ = frame_;
    }

    bool run(const audio::Block& block) noexcept override {
        if (controlsChanged_)
            call(entries_.control, block, 0, 0);
        if (image_.clocks.empty())
            call(entries_.frames, block, 0, block.frames);
        else
            runBetweenTicks(block);
        controlsChanged_ = false;
        frame_ += block.frames;
        return true;
    }

private:
    void call(EntryPoint entry, const audio::Block& block, int begin, int end) {
        entry(memory_.data(), shared_, block.inputs, block.outputs, begin, end,
              static_cast<std::uint32_t>(frame_));
    }

    void runBetweenTicks(const audio::Block& block) {
        for (int begin = 0; begin < block.frames;) {
            if (frame_ + begin == nextTick_ || (begin == 0 && controlsChanged_)) {
                markTicks(frame_ + begin);
                call(entries_.clock, block, 0, 0);
            }
            const auto end = static_cast<int>(std::min<audio::Frame>(block.frames, nextTick_ - frame_));
            call(entries_.frames, block, begin, end);
            begin = end;
        }
    }

    /// Each lane's clocks count from its own reset.
    void markTicks(audio::Frame now) {
        nextTick_ = std::numeric_limits<audio::Frame>::max();
        audio::Frame* next = nextTicks_.data();
        for (const Clock& clock : image_.clocks) {
            for (int lane = 0; lane < lanes_; ++lane, ++next) {
                const std::int32_t ticks = *next == now;
                std::memcpy(memory_.data() + clock.tickOffset + lane * sizeof ticks, &ticks, sizeof ticks);
                *next += ticks * clock.period;
                nextTick_ = std::min(nextTick_, *next);
            }
        }
    }

    const Image& image_;
    EntryPoints entries_;
    const std::byte* shared_;
    AlignedMemory memory_;
    int lanes_;
    bool controlsChanged_ = true;
    audio::Frame frame_ = 0;
    audio::Frame nextTick_ = 0;
    std::vector<audio::Frame> nextTicks_;
};

class CompiledType final : public audio::NodeType {
public:
    explicit CompiledType(Image image)
        : image_(std::move(image)), object_(image_.object), shared_(image_.sharedBytes) {
        for (const Fill& fill : image_.sharedFills)
            applyFill(shared_.data(), fill, 1, 0);
        image_.sharedFills.clear();
        std::string().swap(image_.object);
    }

    const audio::NodeInfo& info() const override { return image_.info; }
    std::unique_ptr<audio::VoiceGroup> createGroup() const override {
        return std::make_unique<CompiledGroup>(image_, object_.entries(), shared_.data());
    }

private:
    Image image_;
    LinkedObject object_;
    AlignedMemory shared_;
};

} // namespace

std::unique_ptr<audio::NodeType> load(std::string_view blob) {
    Image image = decodeImage(blob);
    if (!hostRuns(image.instructionSet))
        throw std::runtime_error("the compiled code needs " + std::string(nameOf(image.instructionSet)) +
                                 ", which this CPU lacks");
    return std::make_unique<CompiledType>(std::move(image));
}

} // namespace rabatz::signal
