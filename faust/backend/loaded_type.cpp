#include "faust/backend/compiled_program.hpp"
#include "faust/backend/linked_object.hpp"
#include "faust/compiler.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace rabatz::faust {
namespace {

thread_local bool guardedCodeTrapped = false;

void noteTrap() noexcept {
    guardedCodeTrapped = true;
}

using StateBytes = std::unique_ptr<char, decltype(&std::free)>;

StateBytes ownState(void* memory) {
    if (memory == nullptr)
        throw std::bad_alloc();
    return {static_cast<char*>(memory), std::free};
}

/// A voice's first state, kept as the stretches that are not zero. Copying it is how a voice starts
/// and resets, because libfaust's own functions for that may allocate.
class FirstState {
public:
    FirstState() = default;

    explicit FirstState(std::string_view state) : size_(state.size()) {
        static constexpr char zeros[256] = {};
        for (std::size_t at = 0; at < size_; at += sizeof zeros) {
            const auto piece = state.substr(at, sizeof zeros);
            if (std::memcmp(piece.data(), zeros, piece.size()) == 0)
                continue;
            if (stretches_.empty() || stretches_.back().offset + stretches_.back().bytes.size() != at)
                stretches_.push_back({at, ""});
            stretches_.back().bytes += piece;
        }
    }

    void copyTo(char* state) const noexcept {
        std::memset(state, 0, size_);
        for (const auto& stretch : stretches_)
            std::copy(stretch.bytes.begin(), stretch.bytes.end(), state + stretch.offset);
    }

private:
    struct Stretch {
        std::size_t offset;
        std::string bytes;
    };
    std::size_t size_ = 0;
    std::vector<Stretch> stretches_;
};

class LibfaustType final : public audio::NodeType {
public:
    explicit LibfaustType(CompiledProgram program)
        : program_(std::move(program)),
          code_(std::exchange(program_.object, {}), {{trapSymbol, reinterpret_cast<void*>(&noteTrap)}}),
          compute_(code_.function<Compute>(computeSymbol)) {
        guardedCodeTrapped = false;
        // The tables that voices share are filled here alone, before any voice can read them.
        code_.function<void(int)>(fillTablesSymbol)(program_.sampleRate);
        const auto state = ownState(std::calloc(program_.info.bytesPerVoice, 1));
        code_.function<void(void*, int)>(setConstantsSymbol)(state.get(), program_.sampleRate);
        if (auto* clear = code_.function<void(void*)>(clearStateSymbol))
            clear(state.get());
        if (std::exchange(guardedCodeTrapped, false))
            throw SourceError("a constant or a table divides an integer by zero, or reads outside a table");
        firstState_ = FirstState({state.get(), program_.info.bytesPerVoice});
    }

    const audio::NodeInfo& info() const override { return program_.info; }
    std::unique_ptr<audio::VoiceGroup> createGroup() const override { return std::make_unique<Voice>(*this); }

private:
    using Compute = void(void* state, int frames, const float* const* inputs, float* const* outputs);

    class Voice final : public audio::VoiceGroup {
    public:
        explicit Voice(const LibfaustType& type)
            : type_(type), compute_(type.compute_),
              state_(ownState(std::aligned_alloc(
                  stateAlignment, (type.info().bytesPerVoice / stateAlignment + 1) * stateAlignment))) {
            for (const auto& control : type.info().controls)
                values_.push_back(control.initial);
            reset(0);
        }

        void setControl(int /*lane*/, int control, float value) noexcept override {
            const auto index = static_cast<std::size_t>(control);
            values_[index] = value;
            for (const auto offset : type_.program_.zones[index])
                std::memcpy(state_.get() + offset, &value, sizeof value);
        }

        void reset(int lane) noexcept override {
            type_.firstState_.copyTo(state_.get());
            for (std::size_t i = 0; i < values_.size(); ++i)
                setControl(lane, static_cast<int>(i), values_[i]);
        }

        bool run(const audio::Block& block) noexcept override {
            compute_(state_.get(), block.frames, block.inputs, block.outputs);
            return !std::exchange(guardedCodeTrapped, false);
        }

    private:
        const LibfaustType& type_;
        Compute* compute_;
        StateBytes state_;
        std::vector<float> values_;
    };

    CompiledProgram program_;
    LinkedObject code_;
    Compute* compute_;
    FirstState firstState_;
};

} // namespace

std::unique_ptr<audio::NodeType> load(std::string_view blob) {
    return std::make_unique<LibfaustType>(CompiledProgram::deserialise(blob));
}

} // namespace rabatz::faust
