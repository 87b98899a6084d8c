#pragma once

#include "audio/sampler/sample_folder.hpp"
#include "engine/session/background.hpp"
#include "engine/session/catalog.hpp"
#include "engine/session/conductor.hpp"
#include "engine/session/host.hpp"
#include "ipc/score_reader.hpp"

#include <set>

namespace rabatz::engine {

/// Changes to the session that happen together or not at all. They are made to the setup at once, and
/// undone unless commit is reached; only commit touches the sound. Any method may throw a refusal or
/// NotReady. Control thread.
class Transaction {
public:
    struct Parts {
        Setup& setup;
        Catalog& catalog;
        Conductor& conductor;
        Background& background;
        Host& host;
        int sampleRate;
    };

    Transaction(const Parts& parts, Waits& waits) : parts_(parts), setup_(parts.setup), waits_(waits) {}

    /// Throws for a command that changes no state.
    void apply(const ipc::Command& command);
    /// Replaces the whole state by that of a saved session.
    void restore(const std::string& name, const std::vector<ipc::ScoreEntry>& entries);
    /// Gives the nodes of a type its present code.
    void refreshNodesOf(const std::string& typeId);
    /// Returns the warnings.
    std::vector<std::string> commit(std::optional<double> crossfadeSecs);

private:
    struct Write {
        std::string nodeId;
        std::string control;
        float value = 0;
    };
    using Instances = std::map<std::string, audio::InstancePtr>;

    // transaction_graph.cpp
    void perform(const ipc::LoadGraph& command);
    void perform(const ipc::AddNode& command) { addNode(command.node); }
    void perform(const ipc::RemoveNode& command);
    void perform(const ipc::Connect& command);
    void perform(const ipc::Disconnect& command);
    void perform(const ipc::ExposeControl& command);
    void perform(const ipc::SetControl& command);
    void perform(const ipc::GraphBatch& command);
    void perform(const ipc::DefineNode& command);
    void addNode(const ipc::NodeSpec& spec);
    void requestType(const ipc::NodeSpec& spec);
    const std::string& resolveType(const std::string& name);
    void write(const Patch::Target& target, double value);
    void clearGraph();
    Instances instantiate();
    void commitGraph(Instances instances);

    // transaction.cpp
    void perform(const ipc::SetPattern& command, std::optional<Rational> quantize = {});
    void perform(const ipc::SetClockSource& command);
    void perform(const ipc::Batch& command);
    void perform(const ipc::SetMasterGain& command) { masterGain_ = static_cast<float>(command.gain); }
    void perform(const ipc::SetAutomation& command);
    void perform(const ipc::ClearAutomation& command);
    void perform(const ipc::PlayNote& command);
    void perform(const ipc::LoadSamples& command);
    void perform(const ipc::StartInput& command);
    void perform(const ipc::MidiMap& command);
    void perform(const ipc::MidiNotes& command);
    void perform(const ipc::SetMeta& command);
    void perform(const ipc::SessionHeader& /*command*/) {}
    void perform(const ipc::Ping& /*command*/) {}
    template <typename Command>
    void performQuantized(const Command& command, std::optional<Rational> quantize);
    const std::shared_future<audio::SampleFolder>& requestSamples(const std::string& folder);
    /// Runs a look-up whose failure is only worth a warning.
    void warnUnless(const std::function<void()>& lookUp);
    /// Runs a step that names a control, whose failure the host may forgive.
    void withControl(const std::function<void()>& step);

    Parts parts_;
    Setup& setup_;
    Waits& waits_;
    Undo undo_;
    std::vector<std::string> warnings_;

    std::map<std::string, std::string> resolvedTypes_;
    std::set<std::string> touchedNodes_;
    std::vector<ipc::Connection> newConnections_;
    std::vector<Write> writes_;
    std::vector<TimelineEdit> timelineEdits_;
    std::vector<const audio::SampleFolder*> sampleFolders_;
    std::optional<float> masterGain_;
    bool rewired_ = false;
    bool relabelled_ = false;
    bool automationsChanged_ = false;
    bool inputChanged_ = false;
    bool restoring_ = false;
};

} // namespace rabatz::engine
