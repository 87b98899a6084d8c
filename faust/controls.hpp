#pragma once

#include "audio/node_type.hpp"

#include <string>
#include <vector>

namespace rabatz::faust {

/// A slider, button, checkbox or entry. Bargraphs are no controls.
struct Widget {
    /// The labels of the groups around it, outermost first. The program's own root group may be left out.
    std::vector<std::string> groups;
    /// Labels may still hold their metadata: "[1] cutoff [unit:Hz]".
    std::string label;
    /// Where this is empty, the unit comes from the label's metadata.
    std::string unit;
    float initial = 0;
    float min = 0;
    float max = 1;
};

struct NamedControls {
    /// Sorted by name, so that the order in which a back end meets the widgets does not matter.
    std::vector<audio::ControlSpec> controls;
    /// For each widget, the index of the control that drives it.
    std::vector<int> controlOfWidget;
};

/// A control goes by its widget's label. Widgets that share a label are one control when they are in the
/// same group, or when they are the `gate` or `freq` of a program that has a gate. Otherwise the groups
/// that tell them apart come first: "left/gain", "right/gain".
NamedControls nameControls(const std::vector<Widget>& widgets);

} // namespace rabatz::faust
