#include "faust/backend/interface.hpp"

#include "faust/backend/refusals.hpp"
#include "faust/controls.hpp"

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

std::string withoutInfinities(std::string description) {
    for (const std::string_view field : {"\": inf", "\": -inf"})
        for (auto at = description.find(field); at != std::string::npos; at = description.find(field, at))
            description.replace(at + field.size() - 3, 3, "1e39");
    return description;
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
    const auto readable = withoutInfinities(description);
    const char* cursor = readable.c_str();
    // Its result says nothing, so what counts is how far it got.
    parseJson(cursor, fields, metadata, lists, items);
    if (!fields.contains("outputs") || std::string_view(cursor).find('"') != std::string_view::npos)
        throw SourceError("a label, a range or a declaration cannot be read");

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
            throw soundfileError();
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
