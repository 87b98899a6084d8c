#include "engine/session/patch.hpp"

#include "audio/graph/wiring.hpp"
#include "engine/session/refusal.hpp"

#include <fmt/format.h>

#include <charconv>
#include <set>

namespace rabatz::engine {
namespace {

std::optional<int> findPort(std::string_view side, int channels, bool anyWidth, std::string_view name) {
    if (channels == 0 || !name.starts_with(side))
        return std::nullopt;
    name.remove_prefix(side.size());
    if (name.empty())
        return audio::allChannels;
    int channel = -1;
    std::from_chars(name.data(), name.data() + name.size(), channel);
    const bool exists = channel >= 0 && channel < (anyWidth ? audio::maxChannels : channels);
    return exists && std::to_string(channel) == name ? std::optional(channel) : std::nullopt;
}

[[noreturn]] void refusePort(const std::string& id, const std::string& side, int channels,
                             const std::string& name) {
    if (channels == 0)
        throw std::runtime_error(fmt::format("node {} has no {}puts", text::excerpt(id), side));
    const auto numbered = channels == 1 ? side + "0" : fmt::format("{0}0 to {0}{1}", side, channels - 1);
    throw std::runtime_error(fmt::format("node {} has no port {}; its {}puts are {} and {}",
                                         text::excerpt(id), text::excerpt(name), side, side, numbered));
}

/// The last node of `path` feeds `again`. The message starts with that connection.
[[noreturn]] void refuseCycle(const std::vector<std::string_view>& path, std::string_view again) {
    constexpr std::size_t mostNamed = 12;
    const auto first = static_cast<std::size_t>(std::find(path.begin(), path.end(), again) - path.begin());
    std::string names = text::excerpt(path.back());
    for (std::size_t i = first; i < path.size(); ++i)
        if (i - first + 1 < mostNamed || i + 2 >= path.size())
            names += " -> " + text::excerpt(path[i]);
        else if (i - first + 1 == mostNamed)
            names += " -> ...";
    throw std::runtime_error("the connections would form a cycle: " + names);
}

template <typename Ends>
Ends turnedRound(const Ends& ends) {
    const auto& [node, port, farNode, farPort] = ends;
    return {farNode, farPort, node, port};
}

/// The first entry whose key starts with `id`, or null.
template <typename Map>
const typename Map::key_type* firstEndsAt(const Map& map, const std::string& id) {
    const auto found = map.lower_bound({id, "", "", ""});
    return found != map.end() && std::get<0>(found->first) == id ? &found->first : nullptr;
}

template <typename Map>
auto entriesBySerial(const Map& map) {
    std::vector<const typename Map::value_type*> entries;
    entries.reserve(map.size());
    for (const auto& entry : map)
        entries.push_back(&entry);
    std::sort(entries.begin(), entries.end(),
              [](auto* a, auto* b) { return a->second.serial < b->second.serial; });
    return entries;
}

} // namespace

std::optional<int> inputPort(const audio::NodeInfo& info, std::string_view name) {
    return findPort("in", info.inputs, info.followsInputWidth, name);
}

std::optional<int> outputPort(const audio::NodeInfo& info, std::string_view name) {
    return findPort("out", info.outputs, info.followsInputWidth, name);
}

const Patch::Node& Patch::node(std::string_view id) const {
    const auto found = nodes_.find(id);
    if (found == nodes_.end())
        throw std::runtime_error(unknownName("node", id, keysOf(nodes_)));
    return found->second;
}

std::vector<const Patch::Nodes::value_type*> Patch::nodesInOrder() const {
    return entriesBySerial(nodes_);
}

std::vector<ipc::Connection> Patch::connections() const {
    std::vector<ipc::Connection> list;
    for (const auto* entry : entriesBySerial(connections_)) {
        const auto& [from, fromPort, to, toPort] = entry->first;
        if (outputPort(node(from).type->info(), fromPort) && inputPort(node(to).type->info(), toPort))
            list.push_back({from, fromPort, to, toPort, entry->second.gain});
    }
    return list;
}

std::vector<ipc::Exposure> Patch::exposures() const {
    std::vector<ipc::Exposure> list;
    for (const auto& [label, exposure] : exposures_)
        if (findControl(exposure.nodeId, exposure.controlName))
            list.push_back(exposure);
    return list;
}

std::optional<Patch::Target> Patch::findControl(std::string_view nodeId, std::string_view name) const {
    const auto found = nodes_.find(nodeId);
    const int index = found == nodes_.end() ? -1 : found->second.type->info().findControl(name);
    if (index < 0)
        return std::nullopt;
    return Target{&found->first, &found->second.type->info().controls[index], index};
}

std::optional<Patch::Target> Patch::findLabel(std::string_view label) const {
    if (const auto found = exposures_.find(label); found != exposures_.end())
        return findControl(found->second.nodeId, found->second.controlName);
    // Both ids and control names may hold slashes.
    for (auto slash = label.rfind('/'); slash != std::string_view::npos && slash > 0;
         slash = label.rfind('/', slash - 1))
        if (const auto target = findControl(label.substr(0, slash), label.substr(slash + 1)))
            return target;
    return std::nullopt;
}

Patch::Target Patch::label(std::string_view label) const {
    if (const auto target = findLabel(label))
        return *target;
    auto known = keysOf(exposures_);
    for (const auto& [id, node] : nodes_)
        for (const auto& spec : node.type->info().controls)
            known.push_back(id + "/" + spec.name);
    throw std::runtime_error(unknownName("label", label, known));
}

Patch::Target Patch::control(std::string_view nodeId, std::string_view name) const {
    if (const auto target = findControl(nodeId, name))
        return *target;
    std::vector<std::string> known;
    for (const auto& spec : node(nodeId).type->info().controls)
        known.push_back(spec.name);
    auto hint = text::suggestion(name, known);
    if (hint.empty())
        hint = known.empty() ? "; it has none"
                             : "; it has " + text::excerpt(fmt::format("{}", fmt::join(known, ", ")));
    throw std::runtime_error(
        fmt::format("node {} has no control {}{}", text::excerpt(nodeId), text::excerpt(name), hint));
}

void Patch::addNode(Undo& undo, const std::string& id, Node node) {
    if (nodes_.contains(id))
        throw std::runtime_error("there is already a node " + text::excerpt(id));
    if (nodes_.size() >= ipc::maxNodes)
        throw std::runtime_error(fmt::format("a graph may have at most {} nodes", ipc::maxNodes));
    node.serial = ++lastSerial_;
    undo.set(nodes_, id, std::move(node));
}

void Patch::retype(Undo& undo, const std::string& id, std::shared_ptr<const audio::NodeType> type) {
    Node changed = node(id);
    changed.type = std::move(type);
    undo.set(nodes_, id, std::move(changed));
}

void Patch::removeNode(Undo& undo, const std::string& id) {
    node(id);
    undo.erase(nodes_, id);
    while (const Ends* ends = firstEndsAt(connections_, id))
        erase(undo, Ends(*ends));
    while (const Ends* ends = firstEndsAt(incoming_, id))
        erase(undo, turnedRound(*ends));
    undo.eraseIf(exposures_, [&](const auto& entry) { return entry.second.nodeId == id; });
}

Patch::Ends Patch::checkedEnds(const ipc::Connection& connection) const {
    const auto& source = node(connection.fromNode).type->info();
    const auto& target = node(connection.toNode).type->info();
    Ends ends{connection.fromNode, connection.fromPort, connection.toNode, connection.toPort};
    if (connections_.contains(ends))
        return ends;
    if (!outputPort(source, connection.fromPort))
        refusePort(connection.fromNode, "out", source.outputs, connection.fromPort);
    if (!inputPort(target, connection.toPort))
        refusePort(connection.toNode, "in", target.inputs, connection.toPort);
    return ends;
}

void Patch::connect(Undo& undo, const ipc::Connection& connection) {
    const Ends ends = checkedEnds(connection);
    const auto old = connections_.find(ends);
    undo.set(connections_, ends,
             {connection.gain, old != connections_.end() ? old->second.serial : ++lastSerial_});
    undo.set(incoming_, turnedRound(ends), {});
}

bool Patch::erase(Undo& undo, const Ends& ends) {
    undo.erase(incoming_, turnedRound(ends));
    return undo.erase(connections_, ends);
}

bool Patch::disconnect(Undo& undo, const ipc::Connection& connection) {
    return erase(undo, checkedEnds(connection));
}

void Patch::expose(Undo& undo, const ipc::Exposure& exposure) {
    control(exposure.nodeId, exposure.controlName);
    undo.set(exposures_, exposure.label, exposure);
}

void Patch::clear(Undo& undo) {
    undo.assign(nodes_, {});
    undo.assign(connections_, {});
    undo.assign(incoming_, {});
    undo.assign(exposures_, {});
}

void Patch::refuseCycles(const std::vector<ipc::Connection>& added) const {
    std::map<std::string_view, bool> onPath;
    std::vector<std::string_view> path;
    std::vector<decltype(connections_)::const_iterator> nextWires;
    const auto enter = [&](const std::string& id) {
        const auto [seen, isNew] = onPath.emplace(id, true);
        if (!isNew && seen->second)
            refuseCycle(path, id);
        if (isNew) {
            path.emplace_back(id);
            nextWires.push_back(connections_.lower_bound({id, "", "", ""}));
        }
    };
    // A node that nothing feeds is in no cycle, which spares a walk down a chain that grows at its head.
    for (const auto& connection : added) {
        if (firstEndsAt(incoming_, connection.fromNode) != nullptr)
            enter(connection.toNode);
        while (!path.empty()) {
            if (const auto wire = nextWires.back();
                wire != connections_.end() && std::get<0>(wire->first) == path.back()) {
                ++nextWires.back();
                enter(std::get<2>(wire->first));
            } else {
                onPath[path.back()] = false;
                path.pop_back();
                nextWires.pop_back();
            }
        }
    }
}

} // namespace rabatz::engine
