#pragma once

#include "signal/ir/program.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace rabatz::faust {

struct TranslationRequest {
    std::string name;
    std::string source;
    /// Searched in this order, as libfaust's -I does.
    std::vector<std::filesystem::path> importFolders;
    int sampleRate = 48000;
};

struct Translation {
    /// Right for the request's sample rate alone. Its controls are those that nameControls() gives.
    /// Absent when the source cannot be translated.
    std::optional<signal::Program> program;
    /// For signal::CompileOptions. 1 means: use libfaust's own back end, as there is no program or as
    /// lanes would slow it down.
    int lanes = 1;
    /// Why, either way: for NodeInfo::backendReason.
    std::string reason;
};

/// Turns FAUST into the signal IR. Call it after libfaust's own back end has accepted the same source: that
/// step gives the errors with their lines, the imported files and the refusals, none of which libfaust's
/// signal interface reports. For the compile worker; no other thread may be inside libfaust meanwhile.
Translation translate(const TranslationRequest& request);

} // namespace rabatz::faust
