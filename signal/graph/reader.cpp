#include "signal/graph/reader.hpp"

#include "signal/graph/document.hpp"

namespace rabatz::signal {

Graph readGraph(std::string_view json) {
    graph::Document document = graph::parse(json);
    graph::link(document);
    return graph::lower(document, graph::schedule(document));
}

} // namespace rabatz::signal
