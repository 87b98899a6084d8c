#pragma once

#include "audio/graph/controller.hpp"
#include "engine/session/patch.hpp"

namespace rabatz::engine {

/// The running instance of each node of the patch, and the values of its controls. Control thread.
class Rack {
public:
    Rack(audio::Controller& controller, const audio::Processor& processor, int sampleRate);

    /// Any thread. It touches all the node's memory, which can take a while.
    static audio::InstancePtr instantiate(const Patch::Node& node, int sampleRate);
    static std::size_t bytesOf(const Patch::Node& node);
    std::size_t bytesInUse() const { return bytesInUse_; }

    /// Whether the instance that runs under `id` can go on as `node`.
    bool runs(const std::string& id, const Patch::Node& node) const;
    /// An instance of the same type id hands on its controls and held notes.
    void install(const std::string& id, const Patch::Node& node, audio::InstancePtr instance);
    void remove(const std::string& id);

    const audio::InstancePtr& instance(const std::string& id) const { return units_.at(id).instance; }
    const audio::InstancePtr& master() const { return master_.instance; }
    audio::Wiring wiring(const Patch& patch) const;

    // Values are within their controls' ranges.
    void write(const std::string& id, int control, float value) { write(units_.at(id), control, value); }
    void writeMaster(float gain) { write(master_, 0, gain); }
    /// What is sounding, or is about to.
    float value(const std::string& id, int control) const { return value(units_.at(id), control); }
    float masterGain() const { return value(master_, 0); }
    /// What a saved session should set: nothing for an untouched control, and for a gate only what a
    /// command wrote, as one that a pattern had raised would stay up.
    std::optional<float> valueToSave(const std::string& id, int control) const;

    /// A line for each node that is silenced, or has had a fault in the last few seconds.
    std::vector<std::string> problems() const;

private:
    struct Written {
        float value = 0;
        /// The audio thread has it once it has applied this change.
        std::uint64_t change = 0;
    };
    struct Unit {
        audio::InstancePtr instance;
        std::string typeId;
        std::optional<int> voices;
        std::size_t bytes = 0;
        std::map<int, Written> written;
    };

    void write(Unit& unit, int control, float value);
    float value(const Unit& unit, int control) const;

    audio::Controller& controller_;
    const audio::Processor& processor_;
    int sampleRate_;
    Unit master_;
    std::map<std::string, Unit> units_;
    std::size_t bytesInUse_ = 0;
};

} // namespace rabatz::engine
