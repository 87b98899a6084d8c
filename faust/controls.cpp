#include "faust/controls.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace rabatz::faust {
namespace {

struct ParsedLabel {
    std::string name;
    std::string unit;
};

std::string withoutOuterBlanks(const std::string& text) {
    const auto first = text.find_first_not_of(" \t\r\n");
    return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

ParsedLabel parseWidgetLabel(const std::string& label) {
    ParsedLabel parsed;
    std::string metadata;
    int depth = 0;
    for (const char c : label) {
        if (c == '[' && depth++ == 0) {
            metadata.clear();
        } else if (c == ']' && depth > 0 && --depth == 0) {
            const auto colon = metadata.find(':');
            if (colon != std::string::npos && withoutOuterBlanks(metadata.substr(0, colon)) == "unit")
                parsed.unit = withoutOuterBlanks(metadata.substr(colon + 1));
        } else {
            (depth > 0 ? metadata : parsed.name) += c;
        }
    }
    parsed.name = withoutOuterBlanks(parsed.name);
    if (parsed.name == "0x00") // libfaust's word for an empty label
        parsed.name.clear();
    return parsed;
}

struct PlacedWidget {
    std::size_t index = 0;
    std::vector<std::string> groups;
    audio::ControlSpec spec;
};

PlacedWidget placeWidget(const Widget& widget, std::size_t index) {
    PlacedWidget placed;
    placed.index = index;
    for (const auto& group : widget.groups)
        if (auto name = parseWidgetLabel(group).name; !name.empty())
            placed.groups.push_back(std::move(name));
    const auto label = parseWidgetLabel(widget.label);
    placed.spec.name = label.name.empty() ? "unnamed" : label.name;
    placed.spec.unit = widget.unit.empty() ? label.unit : widget.unit;
    // A first value outside the range widens it, so that the program sounds as it does elsewhere.
    placed.spec.initial = widget.initial;
    placed.spec.min = std::min({widget.min, widget.max, widget.initial});
    placed.spec.max = std::max({widget.min, widget.max, widget.initial});
    return placed;
}

/// Puts before each name the groups that its namesakes, sorted by group, do not all share.
void prefixGroups(std::vector<PlacedWidget>& namesakes) {
    const auto& first = namesakes.front().groups;
    const auto& last = namesakes.back().groups;
    const auto shared =
        std::mismatch(first.begin(), first.end(), last.begin(), last.end()).first - first.begin();
    for (auto& widget : namesakes) {
        std::string prefix;
        for (auto group = widget.groups.begin() + shared; group != widget.groups.end(); ++group)
            prefix.append(*group).append("/");
        widget.spec.name.insert(0, prefix);
    }
}

} // namespace

NamedControls nameControls(const std::vector<Widget>& widgets) {
    std::map<std::string, std::vector<PlacedWidget>> byLabel;
    for (std::size_t i = 0; i < widgets.size(); ++i) {
        auto placed = placeWidget(widgets[i], i);
        byLabel[placed.spec.name].push_back(placed);
    }

    const bool playable = byLabel.contains("gate");
    std::map<std::string, std::vector<const PlacedWidget*>> byName;
    for (auto& [label, namesakes] : byLabel) {
        std::sort(namesakes.begin(), namesakes.end(), [](const auto& a, const auto& b) {
            return std::tie(a.groups, a.spec.initial) < std::tie(b.groups, b.spec.initial);
        });
        if (!playable || (label != "gate" && label != "freq"))
            prefixGroups(namesakes);
        for (const auto& widget : namesakes)
            byName[widget.spec.name].push_back(&widget);
    }

    NamedControls named;
    named.controlOfWidget.resize(widgets.size());
    for (const auto& [name, members] : byName) {
        auto control = members.front()->spec;
        for (const auto* member : members) {
            control.min = std::min(control.min, member->spec.min);
            control.max = std::max(control.max, member->spec.max);
            control.unit = std::max(control.unit, member->spec.unit);
            named.controlOfWidget[member->index] = static_cast<int>(named.controls.size());
        }
        named.controls.push_back(std::move(control));
    }
    return named;
}

} // namespace rabatz::faust
