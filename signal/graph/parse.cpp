#include "signal/graph/json_object.hpp"
#include "text/names.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <set>

namespace rabatz::signal::graph {
namespace {

Argument numberArgument(double number) {
    return {Argument::Source::Number, 0, number, {}};
}

Argument nameArgument(std::string name) {
    return {Argument::Source::Name, 0, 0, std::move(name)};
}

double readChoice(const JsonObject& object, const Field& field) {
    if (field.fallback && object.find(field.name) == nullptr)
        return *field.fallback;
    const std::string word = object.name(field.name);
    const auto* found = std::find(field.words.begin(), field.words.end(), word);
    if (found == field.words.end()) {
        const auto* end = std::find(field.words.begin(), field.words.end(), "");
        object.fail(fmt::format("{} is {}, but must be one of {}", quote(field.name), quote(word),
                                fmt::join(field.words.begin(), end, ", ")));
    }
    return static_cast<double>(found - field.words.begin());
}

Argument readField(const JsonObject& object, const Field& field) {
    switch (field.kind) {
    case Field::Kind::Number:
        return numberArgument(object.number(field.name, field.fallback));
    case Field::Kind::Count:
        return numberArgument(object.whole(field.name, 1, field.fallback));
    case Field::Kind::Choice:
        return numberArgument(readChoice(object, field));
    case Field::Kind::Link:
        return nameArgument(object.name(field.name));
    default:
        if (field.fallback && object.find(field.name) == nullptr)
            return numberArgument(*field.fallback);
        return object.asSignal(object.require(field.name), field.name);
    }
}

audio::ControlSpec readParam(JsonObject object) {
    object.allowOnly({"name", "min", "max", "default", "unit"});
    audio::ControlSpec spec;
    spec.name = object.name("name");
    object.setPlace(object.place() + " (" + quote(spec.name) + ")");
    spec.initial = static_cast<float>(object.number("default", 0));
    spec.min = static_cast<float>(object.number("min", 0));
    spec.max = static_cast<float>(object.number("max", 1));
    spec.unit = text::excerpt(object.text("unit", ""));
    if (spec.min > spec.max)
        object.fail(fmt::format("its min, {}, is above its max, {}", spec.min, spec.max));
    // The engine clamps controls, and gen-dsp does not: the default must sound the same in both.
    spec.min = std::min(spec.min, spec.initial);
    spec.max = std::max(spec.max, spec.initial);
    return spec;
}

/// Reads subgraphs from a queue, so that their depth costs no stack.
class Parser {
public:
    Document run(const Json& root) {
        document_.scopes.emplace_back();
        calls_.push_back(nullptr);
        for (scope_ = 0; scope_ < std::ssize(calls_); ++scope_) {
            const std::string place = describe(scope());
            if (scope_ == 0) {
                readScope(JsonObject(root, place));
            } else {
                const JsonObject call(*calls_[scope_], place);
                readScope(JsonObject(call.require("graph"), "the graph of " + place));
                connect(call);
            }
        }
        return std::move(document_);
    }

private:
    Scope& scope() { return document_.scopes[scope_]; }

    JsonObject entry(const Json& list, std::string_view key, std::size_t i) {
        return {list[i], fmt::format("{}[{}]{}", key, i, scope_ == 0 ? "" : " of " + describe(scope()))};
    }

    void readScope(const JsonObject& graph) {
        graph.refuseMisspelt({"name", "sample_rate", "control_interval", "control_nodes", "inputs", "outputs",
                              "params", "nodes"});
        if (scope_ == 0) {
            document_.name = graph.text("name", "");
            document_.controlInterval = graph.whole("control_interval", 0, 0);
        }
        readInputs(graph);
        readParams(graph);
        readOutputs(graph);
        for (const Json& name : graph.list("control_nodes"))
            scope().controlNodes.push_back(graph.asName(name, "control_nodes"));
        const Json& nodes = graph.list("nodes");
        count(nodes.size(), graph);
        for (std::size_t i = 0; i < nodes.size(); ++i)
            readNode(entry(nodes, "nodes", i), nodes[i]);
    }

    const Json& ports(const JsonObject& graph, std::string_view key, std::size_t limit) {
        const Json& list = graph.list(key);
        if (scope_ != 0)
            limit = maxParams;
        if (list.size() > limit)
            graph.fail(fmt::format("it has {} {}; the limit is {}", list.size(), key, limit));
        return list;
    }

    void readInputs(const JsonObject& graph) {
        const Json& inputs = ports(graph, "inputs", audio::maxChannels);
        for (int i = 0; i < std::ssize(inputs); ++i) {
            const JsonObject input = entry(inputs, "inputs", i);
            input.allowOnly({"id"});
            scope().bindings.push_back({input.name("id"), {Argument::Source::Input, i, 0, {}}});
        }
        if (scope_ == 0)
            document_.inputs = static_cast<int>(inputs.size());
    }

    void readParams(const JsonObject& graph) {
        const Json& params = ports(graph, "params", maxParams);
        for (int i = 0; i < std::ssize(params); ++i) {
            audio::ControlSpec spec = readParam(entry(params, "params", i));
            scope().bindings.push_back({spec.name, {Argument::Source::Param, i, spec.initial, {}}});
            if (scope_ == 0)
                document_.params.push_back(std::move(spec));
        }
    }

    void readOutputs(const JsonObject& graph) {
        const Json& outputs = ports(graph, "outputs", audio::maxChannels);
        if (outputs.empty())
            graph.fail(R"(it has no "outputs", such as [{"id": "out1", "source": NODE}])");
        std::set<std::string> seen;
        for (std::size_t i = 0; i < outputs.size(); ++i) {
            const JsonObject output = entry(outputs, "outputs", i);
            output.allowOnly({"id", "source"});
            const std::string id = output.name("id");
            if (!seen.insert(id).second)
                output.fail("duplicate output id " + quote(id));
            scope().outputs.push_back({id, output.asSignal(output.require("source"), "source")});
        }
    }

    void count(std::size_t nodes, const JsonObject& object) {
        nodeCount_ += nodes;
        if (nodeCount_ > maxNodes)
            object.fail(fmt::format("past the limit of {} nodes, with those of subgraphs", maxNodes));
    }

    void readNode(JsonObject object, const Json& json) {
        object.refuseMisspelt({"id"});
        const std::string id = object.name("id");
        GraphNode node{scope().prefix + id, nullptr, scope_, {}, false};
        object.setPlace("node " + quote(node.id));
        joinedBytes_ += node.id.size();
        if (joinedBytes_ > maxJoinedBytes)
            object.fail(fmt::format("ids joined to those of their subgraphs are past the limit of {} MiB",
                                    maxJoinedBytes >> 20));
        if (object.find("op") == nullptr)
            object.refuseMisspelt({"id", "op"});
        const std::string op = object.name("op");
        if (op == "subgraph")
            return queueSubgraph(object, json, id);

        node.op = findOperator(op);
        if (node.op == nullptr) {
            std::vector<std::string> names = operatorNames();
            names.emplace_back("subgraph");
            object.fail("unknown operator " + quote(op) + text::suggestion(op, names));
        }
        object.setPlace(describe(node));
        readArguments(object, node);
        document_.nodes.push_back(std::move(node));
    }

    void readArguments(const JsonObject& object, GraphNode& node) {
        std::vector<std::string> known;
        for (const Field& field : node.op->usedFields())
            known.emplace_back(field.name);
        known.insert(known.end(), {"id", "op"});
        object.allowOnly(known);
        for (const Field& field : node.op->usedFields()) {
            if (field.kind != Field::Kind::Signals) {
                node.arguments.push_back(readField(object, field));
                continue;
            }
            object.require(field.name);
            count(object.list(field.name).size(), object);
            for (const Json& item : object.list(field.name))
                node.arguments.push_back(object.asSignal(item, field.name));
        }
    }

    void queueSubgraph(const JsonObject& object, const Json& json, const std::string& id) {
        object.allowOnly({"graph", "inputs", "params", "output", "id", "op"});
        Scope inner;
        inner.parent = scope_;
        inner.depth = scope().depth + 1;
        inner.id = id;
        inner.prefix = scope().prefix + id + "__";
        if (inner.depth > maxSubgraphDepth)
            object.fail(fmt::format("nesting is past the limit of {} subgraphs", maxSubgraphDepth));
        document_.scopes.push_back(std::move(inner));
        calls_.push_back(&json);
    }

    /// Gives the subgraph's inputs and params what its node feeds them.
    void connect(const JsonObject& call) {
        static const Json nothing = Json::object();
        std::vector<Argument> fed(scope().bindings.size());
        for (const auto source : {Argument::Source::Input, Argument::Source::Param}) {
            const std::string key = source == Argument::Source::Input ? "inputs" : "params";
            const Json* given = call.find(key);
            const JsonObject feeds(given != nullptr ? *given : nothing, quote(key) + " of " + call.place());
            std::vector<std::string> names;
            for (const Port& port : scope().bindings)
                if (port.argument.source == source)
                    names.push_back(port.name);
            feeds.allowOnly(names);
            for (std::size_t i = 0; i < fed.size(); ++i) {
                const Port& port = scope().bindings[i];
                if (port.argument.source != source)
                    continue;
                const bool keepsDefault =
                    source == Argument::Source::Param && feeds.find(port.name) == nullptr;
                fed[i] = keepsDefault ? numberArgument(port.argument.number)
                                      : feeds.asSignal(feeds.require(port.name), port.name);
            }
        }
        for (std::size_t i = 0; i < fed.size(); ++i)
            scope().bindings[i].argument = std::move(fed[i]);
        chooseOutput(call);
    }

    void chooseOutput(const JsonObject& call) {
        const std::string wanted = call.text("output", "");
        if (wanted.empty())
            return;
        std::vector<std::string> names;
        for (const Port& output : scope().outputs)
            names.push_back(output.name);
        scope().mainOutput = std::find(names.begin(), names.end(), wanted) - names.begin();
        if (scope().mainOutput == names.size())
            call.fail("its graph has no output " + quote(wanted) + text::suggestion(wanted, names));
    }

    Document document_;
    /// The subgraph node of each scope.
    std::vector<const Json*> calls_;
    int scope_ = 0;
    std::size_t nodeCount_ = 0;
    std::size_t joinedBytes_ = 0;
};

} // namespace

Document parse(std::string_view json) {
    return Parser().run(parseJson(json));
}

} // namespace rabatz::signal::graph
