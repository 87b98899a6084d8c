#include "engine/session/transaction.hpp"

#include "engine/session/refusal.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace rabatz::engine {
namespace {

/// Touching more memory than this in one command would hold up the scheduler.
constexpr std::size_t mostBytesOnControlThread = std::size_t{4} << 20;
constexpr std::size_t mostEarlyValues = 4096;

double mebibytes(std::size_t bytes) {
    return static_cast<double>(bytes) / (1 << 20);
}

void refuseOversized(const std::string& id, const Patch::Node& node) {
    const std::size_t bytes = node.type->info().bytesPerVoice * node.voices.value_or(1);
    if (bytes > audio::maxNodeBytes)
        throw std::runtime_error(fmt::format("node {} needs {:.0f} MiB of state; the limit is 1 GiB a node",
                                             text::excerpt(id), mebibytes(bytes)));
}

/// The kernel would grant more, and then kill the engine for using it.
void refuseBeyondMachine(std::size_t bytes) {
    const auto limit = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE) / 2;
    if (bytes > limit)
        throw std::runtime_error(fmt::format(
            "the nodes would need {:.0f} MiB of state; the limit is half of the machine's memory, {:.0f} MiB",
            mebibytes(bytes), mebibytes(limit)));
}

} // namespace

const std::string& Transaction::resolveType(const std::string& name) {
    const auto found = resolvedTypes_.find(name);
    return found != resolvedTypes_.end()
               ? found->second
               : resolvedTypes_.emplace(name, parts_.catalog.resolve(name)).first->second;
}

void Transaction::requestType(const ipc::NodeSpec& spec) {
    if (const auto& id = resolveType(spec.typeId); !parts_.catalog.isNative(id))
        parts_.catalog.request(id, voicingOf(spec.voices), waits_);
}

void Transaction::addNode(const ipc::NodeSpec& spec) {
    const std::string& typeId = resolveType(spec.typeId);
    setup_.patch.addNode(undo_, spec.id,
                         {typeId, parts_.catalog.type(typeId, voicingOf(spec.voices), waits_), spec.voices});
    touchedNodes_.insert(spec.id);
    rewired_ = true;
    for (const auto& control : spec.controls)
        withControl([&] { write(setup_.patch.control(spec.id, control.first), control.second); });
}

void Transaction::write(const Patch::Target& target, double value) {
    writes_.push_back({*target.nodeId, target.spec->name, clampToControl(target, value, warnings_)});
}

void Transaction::clearGraph() {
    for (const auto& [id, node] : setup_.patch.nodes())
        touchedNodes_.insert(id);
    setup_.patch.clear(undo_);
    rewired_ = true;
}

void Transaction::perform(const ipc::LoadGraph& command) {
    for (std::size_t i = 0; i < command.nodes.size(); ++i)
        within(itemOf("nodes", i) + ".type_id", [&] { requestType(command.nodes[i]); });
    clearGraph();
    for (std::size_t i = 0; i < command.nodes.size(); ++i)
        within(itemOf("nodes", i), [&] { addNode(command.nodes[i]); });
    for (std::size_t i = 0; i < command.connections.size(); ++i)
        within(itemOf("connections", i), [&] { perform(ipc::Connect{command.connections[i], {}}); });
    for (const auto& exposure : command.exposedControls)
        within("exposed_controls." + text::excerpt(exposure.label),
               [&] { perform(ipc::ExposeControl{exposure}); });
}

void Transaction::perform(const ipc::GraphBatch& command) {
    for (std::size_t i = 0; i < command.commands.size(); ++i)
        if (const auto* add = std::get_if<ipc::AddNode>(&command.commands[i]))
            within(itemOf("commands", i) + ".type_id", [&] { requestType(add->node); });
    for (std::size_t i = 0; i < command.commands.size(); ++i)
        within(itemOf("commands", i),
               [&] { std::visit([this](const auto& edit) { this->perform(edit); }, command.commands[i]); });
}

void Transaction::perform(const ipc::RemoveNode& command) {
    setup_.patch.removeNode(undo_, command.id);
    touchedNodes_.insert(command.id);
    rewired_ = true;
}

void Transaction::perform(const ipc::Connect& command) {
    setup_.patch.connect(undo_, command.connection);
    newConnections_.push_back(command.connection);
    rewired_ = true;
}

void Transaction::perform(const ipc::Disconnect& command) {
    const auto& wire = command.connection;
    if (setup_.patch.disconnect(undo_, wire))
        rewired_ = true;
    else
        warnings_.push_back(fmt::format("{} of {} was not connected to {} of {}", wire.fromPort,
                                        text::excerpt(wire.fromNode), wire.toPort,
                                        text::excerpt(wire.toNode)));
}

void Transaction::perform(const ipc::ExposeControl& command) {
    withControl([&] {
        const std::string& label = command.exposure.label;
        setup_.patch.expose(undo_, command.exposure);
        if (const auto early = setup_.earlyValues.find(label); early != setup_.earlyValues.end())
            write(setup_.patch.label(label), early->second);
        undo_.erase(setup_.earlyValues, label);
    });
    relabelled_ = true;
}

void Transaction::perform(const ipc::SetControl& command) {
    withControl([&] { write(setup_.patch.label(command.label), command.value); });
    if (!setup_.patch.findLabel(command.label) && setup_.earlyValues.size() < mostEarlyValues)
        undo_.set(setup_.earlyValues, command.label, command.value);
}

void Transaction::perform(const ipc::DefineNode& command) {
    if (parts_.catalog.isNative(command.typeId))
        throw std::runtime_error(command.typeId + " is a built-in node type; choose another type_id");
    undo_.set(setup_.definitions, command.typeId, {command, nullptr});
    resolvedTypes_.clear();
    refreshNodesOf(command.typeId);
    // Where it plays, that compile has checked the source already.
    const auto& nodes = setup_.patch.nodes();
    const auto user = std::find_if(nodes.begin(), nodes.end(),
                                   [&](const auto& node) { return node.second.typeId == command.typeId; });
    setup_.definitions.at(command.typeId).compiled =
        user != nodes.end() ? user->second.type
                            : parts_.catalog.type(command.typeId, Voicing::single, waits_);
}

void Transaction::refreshNodesOf(const std::string& typeId) {
    std::vector<std::string> users;
    for (const auto& [id, node] : setup_.patch.nodes())
        if (node.typeId == typeId) {
            parts_.catalog.request(typeId, voicingOf(node.voices), waits_);
            users.push_back(id);
        }
    for (const auto& id : users) {
        const auto& node = setup_.patch.node(id);
        if (auto type = parts_.catalog.type(typeId, voicingOf(node.voices), waits_); type != node.type) {
            setup_.patch.retype(undo_, id, std::move(type));
            touchedNodes_.insert(id);
            rewired_ = true;
        }
    }
}

Transaction::Instances Transaction::instantiate() {
    const Rack& rack = parts_.conductor.rack();
    std::map<std::string, Patch::Node> needed;
    std::size_t bytes = 0;
    for (const auto& id : touchedNodes_)
        if (const auto node = setup_.patch.nodes().find(id);
            node != setup_.patch.nodes().end() && !rack.runs(id, node->second)) {
            refuseOversized(id, node->second);
            bytes += Rack::bytesOf(node->second);
            needed.insert(*node);
        }
    const auto build = [needed, sampleRate = parts_.sampleRate] {
        Instances instances;
        for (const auto& [id, node] : needed)
            instances.emplace(id, Rack::instantiate(node, sampleRate));
        return instances;
    };
    if (bytes <= mostBytesOnControlThread)
        return build();
    refuseBeyondMachine(rack.bytesInUse() + bytes);
    std::string key = "instances";
    for (const auto& [id, node] : needed)
        key += fmt::format(" {} {} {}:{}", fmt::ptr(node.type.get()), node.voices.value_or(0), id.size(), id);
    return waits_.need(key, [&] { return parts_.background.run(build); });
}

void Transaction::commitGraph(Instances instances) {
    Rack& rack = parts_.conductor.rack();
    const auto& nodes = setup_.patch.nodes();
    for (const auto& id : touchedNodes_) {
        const auto node = nodes.find(id);
        if (node == nodes.end()) {
            rack.remove(id);
            continue;
        }
        if (const auto made = instances.find(id); made != instances.end())
            rack.install(id, node->second, std::move(made->second));
        // A session states every control that differs from its default.
        const auto& specs = node->second.type->info().controls;
        for (int control = 0; restoring_ && control < static_cast<int>(specs.size()); ++control)
            if (rack.value(id, control) != specs[control].initial)
                rack.write(id, control, specs[control].initial);
    }
    for (const Write& write : writes_) {
        const auto node = nodes.find(write.nodeId);
        if (const int control =
                node == nodes.end() ? -1 : node->second.type->info().findControl(write.control);
            control >= 0)
            rack.write(write.nodeId, control, rack.instance(write.nodeId)->clamp(control, write.value));
    }
}

} // namespace rabatz::engine
