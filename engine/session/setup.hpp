#pragma once

#include "audio/graph/automation.hpp"
#include "engine/session/patch.hpp"

namespace rabatz::engine {

/// All that clients have set up, but for the timeline and the values of controls.
struct Setup {
    struct Definition {
        ipc::DefineNode message;
        /// Keeps the compiled code at hand while no node uses it.
        std::shared_ptr<const audio::NodeType> compiled;
    };
    struct RunningAutomation {
        ipc::SetAutomation message;
        std::uint64_t serial = 0;
        audio::Automation automation;
    };

    Patch patch;
    std::map<std::string, Definition> definitions;
    std::map<std::string, RunningAutomation> automations;
    /// In the order in which they were loaded.
    std::vector<std::string> sampleFolders;
    std::optional<int> inputChannel;
    /// By channel and controller.
    std::map<std::pair<int, int>, ipc::MidiMap> midiMaps;
    /// The node that each channel plays.
    std::map<int, std::string> midiNotes;
    ipc::ClockSource clockSource = ipc::ClockSource::internal;
    std::map<std::string, std::string> meta;
    /// Values for forgiven labels, kept until those are exposed.
    std::map<std::string, double> earlyValues;
    std::uint64_t lastSerial = 0;

    /// Oldest first, so that the newest wins where two drive one control. Only those whose label exists.
    std::vector<const RunningAutomation*> boundAutomations() const {
        std::vector<const RunningAutomation*> list;
        for (const auto& entry : automations)
            if (patch.findLabel(entry.second.message.label))
                list.push_back(&entry.second);
        std::sort(list.begin(), list.end(), [](auto* a, auto* b) { return a->serial < b->serial; });
        return list;
    }
};

} // namespace rabatz::engine
