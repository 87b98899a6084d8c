#pragma once

#include "signal/ir/program.hpp"

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::signal {

/// A graph that is refused. The text names the node, or gives "line L, column C: cause" for bad JSON.
class GraphError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A value that a host may look at without its being an output.
struct Peek {
    std::string name;
    Id node = noId;
};

struct Graph {
    std::string name;
    /// Valid, and fit for any sample rate. The graph's params are its controls, in their order.
    Program program;
    std::vector<Peek> peeks;
};

/// Reads a graph in gen-dsp's JSON form from UTF-8 text. Throws GraphError. Any thread but the audio thread.
Graph readGraph(std::string_view json);

} // namespace rabatz::signal
