#include "faust/backend/interface.hpp"

#include "faust/controls.hpp"
#include "faust/sources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

// The description is not always valid JSON, so it takes FAUST's own reader.
#include <faust/gui/SimpleParser.h>

namespace rabatz::faust {
namespace {

float finiteSetting(double value) {
    constexpr double largest = std::numeric_limits<float>::max();
    return std::isnan(value) ? 0.0F : static_cast<float>(std::clamp(value, -largest, largest));
}

Widget widgetOfItem(const itemInfo& item, const std::vector<std::string>& groups) {
    Widget widget;
    widget.groups = groups;
    widget.label = item.label;
    for (const auto& [key, value] : item.meta)
        if (key == "unit")
            widget.unit = value;
    if (item.type != "button" && item.type != "checkbox") {
        widget.initial = finiteSetting(item.init);
        widget.min = finiteSetting(item.fmin);
        widget.max = finiteSetting(item.fmax);
    }
    return widget;
}

} // namespace

void readInterface(const std::string& description, CompiledProgram& program) {
    std::map<std::string, std::pair<std::string, double>> fields;
    std::map<std::string, std::string> metadata;
    std::map<std::string, std::vector<std::string>> lists;
    std::vector<itemInfo> items;
    const char* cursor = description.c_str();
    if (!parseJson(cursor, fields, metadata, lists, items))
        throw SourceError("the controls cannot be read; a range may be infinite");

    program.info.inputs = static_cast<int>(fields["inputs"].second);
    program.info.outputs = static_cast<int>(fields["outputs"].second);
    if (std::max(program.info.inputs, program.info.outputs) > audio::maxChannels)
        throw SourceError(fmt::format("it has {} inputs and {} outputs; the limit is {} channels each way",
                                      program.info.inputs, program.info.outputs, audio::maxChannels));

    std::vector<std::string> groups;
    std::vector<Widget> widgets;
    std::vector<std::size_t> offsets;
    for (const auto& item : items) {
        if (item.type == "soundfile")
            throw SourceError("soundfile is not supported; play files with a sampler node", "soundfile");
        if (item.type.ends_with("group")) {
            groups.push_back(item.label == StagedSources::name() ? "" : item.label);
        } else if (item.type == "close") {
            if (!groups.empty())
                groups.pop_back();
        } else if (!item.type.ends_with("bargraph")) {
            widgets.push_back(widgetOfItem(item, groups));
            offsets.push_back(static_cast<std::size_t>(item.index));
        }
    }

    auto named = nameControls(widgets);
    program.zones.resize(named.controls.size());
    for (std::size_t i = 0; i < widgets.size(); ++i)
        program.zones[static_cast<std::size_t>(named.controlOfWidget[i])].push_back(offsets[i]);
    program.info.controls = std::move(named.controls);
}

} // namespace rabatz::faust
