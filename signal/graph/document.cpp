#include "signal/graph/document.hpp"

#include "text/names.hpp"

#include <algorithm>

namespace rabatz::signal::graph {

std::string quote(std::string_view text) {
    std::string shown = text::excerpt(text);
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
    return '"' + shown + '"';
}

std::string describe(const GraphNode& node) {
    return "node " + quote(node.id) + " (" + std::string(node.op->name) + ")";
}

std::string describe(const Scope& scope) {
    if (scope.parent < 0)
        return "the graph";
    return "subgraph " + quote(std::string_view(scope.prefix).substr(0, scope.prefix.size() - 2));
}

void refuse(const std::string& place, const std::string& cause) {
    throw GraphError(place + ": " + cause);
}

} // namespace rabatz::signal::graph
