#pragma once

#include "signal/graph/reader.hpp"
#include "signal/graph/vocabulary.hpp"

// A graph on its way from JSON to the IR: parse, link, schedule, lower.
namespace rabatz::signal::graph {

constexpr std::size_t maxTextBytes = std::size_t{32} << 20;
constexpr int maxJsonDepth = 1024;
constexpr int maxSubgraphDepth = 256;
/// With those of subgraphs. Each entry of a selector counts too.
constexpr std::size_t maxNodes = 100'000;
constexpr std::size_t maxParams = 1024;
constexpr std::size_t maxNameBytes = 256;
/// For all the ids that subgraphs make by joining theirs to their nodes'.
constexpr std::size_t maxJoinedBytes = std::size_t{32} << 20;
/// In all buffers together, since each entry is computed and stored with the code.
constexpr std::size_t maxSineSamples = std::size_t{1} << 22;

/// What a field holds. Linking turns every Name into an Input, a Param or a Node, or a Number.
struct Argument {
    enum class Source : std::uint8_t { Number, Name, Input, Param, Node };

    Source source = Source::Number;
    int index = 0;
    double number = 0;
    std::string name;
};

struct GraphNode {
    /// With the ids of the subgraphs around it: `outer__inner__id`.
    std::string id;
    const Operator* op = nullptr;
    int scope = 0;
    /// One a field, in the operator's order. A list adds one for each of its entries.
    std::vector<Argument> arguments;
    bool atControlRate = false;

    const Field& fieldOf(std::size_t argument) const {
        const auto fields = op->usedFields();
        return fields[std::min(argument, fields.size() - 1)];
    }
};

struct Port {
    std::string name;
    Argument argument;
};

/// The graph itself, which comes first, or one subgraph.
struct Scope {
    int parent = -1;
    int depth = 0;
    /// The subgraph node's own id.
    std::string id;
    /// What stands before the ids of its nodes.
    std::string prefix;
    /// Inputs and params. A subgraph's name things in its parent.
    std::vector<Port> bindings;
    std::vector<Port> outputs;
    /// The output that the subgraph node's id stands for.
    std::size_t mainOutput = 0;
    std::vector<std::string> controlNodes;
};

struct Document {
    std::string name;
    int inputs = 0;
    int controlInterval = 0;
    std::vector<audio::ControlSpec> params;
    std::vector<Scope> scopes;
    std::vector<GraphNode> nodes;
};

/// A user's text as an error repeats it.
std::string quote(std::string_view text);
/// `node "id" (op)`
std::string describe(const GraphNode& node);
/// `subgraph "id"`, or `the graph`
std::string describe(const Scope& scope);
[[noreturn]] void refuse(const std::string& place, const std::string& cause);

Document parse(std::string_view json);
/// Resolves every name, and checks that each stands for the right kind of thing.
void link(Document& document);
/// The nodes in the order in which they act within a frame.
std::vector<int> schedule(const Document& document);
Graph lower(const Document& document, const std::vector<int>& order);

} // namespace rabatz::signal::graph
