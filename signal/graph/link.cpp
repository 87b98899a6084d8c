#include "signal/graph/document.hpp"
#include "text/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <unordered_map>

namespace rabatz::signal::graph {
namespace {

using Source = Argument::Source;

/// What a name stands for. A subgraph's ports stand for other names, until those are followed.
struct Symbol {
    Argument meaning;
    /// Where to look up meaning.name.
    int scope = 0;
    /// The subgraph whose port this is.
    int owner = 0;
    bool beingFollowed = false;
};

class Linker {
public:
    explicit Linker(Document& document) : document_(document), names_(document.scopes.size()) {}

    void run() {
        declareAll();
        for (Symbol* port : ports_)
            follow(*port);
        for (GraphNode& node : document_.nodes)
            linkNode(node);
        for (Port& output : document_.scopes.front().outputs) {
            const auto place = [&] { return "output " + quote(output.name); };
            resolve(output.argument, 0, place);
            requireValue(output.argument, place);
        }
        if (document_.controlInterval > 0)
            for (int scope = 0; scope < std::ssize(document_.scopes); ++scope)
                markControlNodes(scope);
    }

private:
    Symbol& declare(int scope, const std::string& name, Symbol symbol) {
        const auto added = names_[scope].emplace(name, std::move(symbol));
        if (!added.second)
            refuse(describe(document_.scopes[scope]),
                   "duplicate id " + quote(name) + "; nodes, inputs and params each need their own");
        return added.first->second;
    }

    void declareAll() {
        for (int i = 0; i < std::ssize(document_.scopes); ++i) {
            const Scope& scope = document_.scopes[i];
            for (const Port& port : scope.bindings)
                ports_.push_back(&declare(i, port.name, {port.argument, scope.parent, i}));
            if (i == 0)
                continue;
            ports_.push_back(
                &declare(scope.parent, scope.id, {scope.outputs[scope.mainOutput].argument, i, i}));
            for (const Port& port : scope.outputs)
                ports_.push_back(&declare(scope.parent, scope.id + "__" + port.name, {port.argument, i, i}));
        }
        for (int i = 0; i < std::ssize(document_.nodes); ++i) {
            const GraphNode& node = document_.nodes[i];
            const std::string own = node.id.substr(document_.scopes[node.scope].prefix.size());
            Symbol& symbol = declare(node.scope, own, {{Source::Node, i, 0, {}}});
            if (!joinedIds_.emplace(node.id, &symbol).second)
                refuse(describe(node), "duplicate id: a subgraph's id and that of its node join to the same");
        }
    }

    /// Looks in the scope, then at its subgraphs' nodes, then does the same further out.
    Symbol* find(const std::string& name, int scope) {
        const bool isJoined = name.find("__") != std::string::npos;
        for (; scope >= 0; scope = document_.scopes[scope].parent) {
            if (const auto own = names_[scope].find(name); own != names_[scope].end())
                return &own->second;
            const std::string& prefix = document_.scopes[scope].prefix;
            searchedBytes_ += name.size() + (isJoined ? prefix.size() : 0);
            if (searchedBytes_ > 8 * maxJoinedBytes)
                refuse(describe(document_.scopes[scope]),
                       "past the limit on ids that reach out of deep subgraphs; pass them as inputs");
            if (isJoined)
                if (const auto inner = joinedIds_.find(prefix + name); inner != joinedIds_.end())
                    return inner->second;
        }
        return nullptr;
    }

    std::string unknown(const std::string& name, int scope) const {
        char* end = nullptr;
        if (name.find_first_of("0123456789") != std::string::npos)
            std::strtod(name.c_str(), &end);
        if (end != nullptr && *end == '\0')
            return "unknown id " + quote(name) + "; a number goes without quotes";
        std::vector<std::string> known;
        for (const auto& entry : names_[scope])
            known.push_back(entry.first);
        std::sort(known.begin(), known.end());
        return "unknown id " + quote(name) + text::suggestion(name, known);
    }

    /// Follows a port through other ports to its source, and gives that to each of them.
    void follow(Symbol& port) {
        std::vector<Symbol*> path;
        Symbol* at = &port;
        while (at->meaning.source == Source::Name) {
            if (at->beingFollowed) {
                std::vector<std::string> loop;
                for (auto step = std::find(path.begin(), path.end(), at);
                     step != path.end() && loop.size() < 20; ++step)
                    loop.push_back(quote((*step)->meaning.name));
                refuse(describe(document_.scopes[at->owner]),
                       fmt::format("a loop with no delay runs through {}", fmt::join(loop, ", ")));
            }
            at->beingFollowed = true;
            path.push_back(at);
            Symbol* next = find(at->meaning.name, at->scope);
            if (next == nullptr)
                refuse(describe(document_.scopes[at->owner]), unknown(at->meaning.name, at->scope));
            at = next;
        }
        for (Symbol* step : path)
            step->meaning = at->meaning;
    }

    template <typename Place>
    void resolve(Argument& argument, int scope, const Place& place) {
        if (argument.source != Source::Name)
            return;
        const Symbol* symbol = find(argument.name, scope);
        if (symbol == nullptr)
            refuse(place(), unknown(argument.name, scope));
        argument = {symbol->meaning.source, symbol->meaning.index, symbol->meaning.number, argument.name};
    }

    template <typename Place>
    void requireValue(const Argument& argument, const Place& place) const {
        if (argument.source != Source::Node || document_.nodes[argument.index].op->hasValue())
            return;
        const GraphNode& target = document_.nodes[argument.index];
        const std::string_view op = target.op->name;
        const char* reader = op.starts_with("delay") ? "delay_read"
                             : op == "gate_route"    ? "gate_out"
                                                     : "buf_read";
        refuse(place(), fmt::format("{} has no value; use a {} node", describe(target), reader));
    }

    void linkNode(GraphNode& node) {
        for (std::size_t i = 0; i < node.arguments.size(); ++i) {
            Argument& argument = node.arguments[i];
            const Field& field = node.fieldOf(i);
            const auto place = [&] { return describe(node) + ", field " + quote(field.name); };
            resolve(argument, node.scope, place);
            if (field.kind != Field::Kind::Link)
                requireValue(argument, place);
            else if (argument.source != Source::Node ||
                     document_.nodes[argument.index].op->name != field.words[0])
                refuse(place(), fmt::format("{} is not a {} node", quote(argument.name), field.words[0]));
        }
    }

    void markControlNodes(int scope) {
        const auto place = [&] { return "control_nodes of " + describe(document_.scopes[scope]); };
        for (const std::string& name : document_.scopes[scope].controlNodes) {
            const Symbol* symbol = find(name, scope);
            if (symbol == nullptr)
                refuse(place(), unknown(name, scope));
            if (symbol->meaning.source != Source::Node)
                refuse(place(), quote(name) + " is not a node");
            document_.nodes[symbol->meaning.index].atControlRate = true;
        }
    }

    Document& document_;
    std::vector<std::unordered_map<std::string, Symbol>> names_;
    std::unordered_map<std::string_view, Symbol*> joinedIds_;
    std::vector<Symbol*> ports_;
    std::size_t searchedBytes_ = 0;
};

} // namespace

void link(Document& document) {
    Linker(document).run();
}

} // namespace rabatz::signal::graph
