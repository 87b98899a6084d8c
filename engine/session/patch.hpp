#pragma once

#include "audio/node_type.hpp"
#include "engine/session/undo.hpp"
#include "ipc/commands.hpp"

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <variant>

namespace rabatz::engine {

/// The shadow graph: nodes, connections and labels by name, as clients see them. Each edit checks
/// what it is given, and throws a refusal.
///
/// A connection or label outlives a reload that takes its port or control away. It is left out of the
/// lists until the port is back, so that one bad save does not unplug a node for good.
class Patch {
public:
    struct Node {
        std::string typeId;
        std::shared_ptr<const audio::NodeType> type;
        std::optional<int> voices;
        std::uint64_t serial = 0;
    };
    using Nodes = std::map<std::string, Node, std::less<>>;

    /// A control of a node. It points into the patch.
    struct Target {
        const std::string* nodeId = nullptr;
        const audio::ControlSpec* spec = nullptr;
        int control = 0;
    };

    const Nodes& nodes() const { return nodes_; }
    const Node& node(std::string_view id) const;
    /// These are in the order in which they were made.
    std::vector<const Nodes::value_type*> nodesInOrder() const;
    std::vector<ipc::Connection> connections() const;
    std::vector<ipc::Exposure> exposures() const;

    std::optional<Target> findLabel(std::string_view label) const;
    Target label(std::string_view label) const;
    Target control(std::string_view nodeId, std::string_view name) const;

    void addNode(Undo& undo, const std::string& id, Node node);
    void retype(Undo& undo, const std::string& id, std::shared_ptr<const audio::NodeType> type);
    void removeNode(Undo& undo, const std::string& id);
    void connect(Undo& undo, const ipc::Connection& connection);
    /// False when there was no such connection.
    bool disconnect(Undo& undo, const ipc::Connection& connection);
    void expose(Undo& undo, const ipc::Exposure& exposure);
    void clear(Undo& undo);

    /// Throws, with the nodes named, if one of these new connections has closed a cycle.
    void refuseCycles(const std::vector<ipc::Connection>& added) const;

private:
    /// From node, from port, to node, to port.
    using Ends = std::tuple<std::string, std::string, std::string, std::string>;
    struct Strength {
        double gain = 1;
        std::uint64_t serial = 0;
    };

    Ends checkedEnds(const ipc::Connection& connection) const;
    bool erase(Undo& undo, const Ends& ends);
    std::optional<Target> findControl(std::string_view nodeId, std::string_view name) const;

    Nodes nodes_;
    std::map<Ends, Strength> connections_;
    /// The same connections, with the target's node and port first.
    std::map<Ends, std::monostate> incoming_;
    std::map<std::string, ipc::Exposure, std::less<>> exposures_;
    std::uint64_t lastSerial_ = 0;
};

/// The channel that a port's name stands for, or audio::allChannels. None if the node has no such port.
std::optional<int> inputPort(const audio::NodeInfo& info, std::string_view name);
std::optional<int> outputPort(const audio::NodeInfo& info, std::string_view name);

} // namespace rabatz::engine
