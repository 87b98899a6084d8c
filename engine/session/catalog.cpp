#include "engine/session/catalog.hpp"

#include "audio/nodes/native_type.hpp"
#include "audio/sampler/sampler.hpp"
#include "engine/session/refusal.hpp"

#include <fmt/format.h>

#include <set>

namespace rabatz::engine {
namespace {

constexpr std::array<std::string_view, 2> typePrefixes{"faust:", "graph:"};

std::string_view prefixOf(const ipc::DefineNode& definition) {
    return typePrefixes[definition.language == ipc::DefineNode::Language::faust ? 0 : 1];
}

TypePtr dacType(int channels) {
    audio::NodeInfo info;
    info.inputs = channels;
    return std::make_shared<audio::NativeType>(info);
}

} // namespace

Catalog::Catalog(const Setup& setup, const TypeLibrary::Options& options, audio::Format format,
                 const audio::InputBus& input)
    : setup_(setup),
      library_(options), natives_{{"oscillator", audio::oscillatorType(format.sampleRate)},
                                  {"gain", audio::gainType(format.sampleRate)},
                                  {"lpf", audio::lowPassType(format.sampleRate)},
                                  {"dac", dacType(format.channels)},
                                  {"adc_input", audio::inputType(input)},
                                  {"sampler", std::make_shared<audio::NativeType>(audio::Sampler::info())}} {}

std::string Catalog::resolve(const std::string& name) {
    const auto exists = [&](const std::string& id) {
        return setup_.definitions.contains(id) || library_.has(id);
    };
    if (isNative(name) || exists(name))
        return name;
    std::vector<std::string> matches;
    for (const auto prefix : typePrefixes) {
        if (std::string id = std::string(prefix) + name; exists(id))
            matches.push_back(std::move(id));
        if (!name.starts_with(prefix))
            continue;
        const auto defined = setup_.definitions.find(name.substr(prefix.size()));
        if (defined != setup_.definitions.end() && prefixOf(defined->second.message) == prefix)
            return defined->first;
    }
    if (matches.empty())
        refuseUnknown(name);
    if (matches.size() > 1)
        throw std::runtime_error(
            fmt::format("the node type {} is ambiguous: write {} or {}", name, matches[0], matches[1]));
    return matches[0];
}

void Catalog::refuseUnknown(const std::string& name) {
    auto known = keysOf(natives_);
    for (const auto& list : {keysOf(setup_.definitions), library_.knownIds()})
        for (const auto& id : list) {
            known.push_back(id);
            if (const auto colon = id.find(':'); colon != std::string::npos)
                known.push_back(id.substr(colon + 1));
        }
    throw std::runtime_error(unknownName("node type", name, known));
}

std::vector<std::string> Catalog::readyIds() {
    std::set<std::string> ids;
    for (const auto& list : {keysOf(natives_), keysOf(setup_.definitions), library_.readyIds()})
        ids.insert(list.begin(), list.end());
    return {ids.begin(), ids.end()};
}

const PendingType& Catalog::compile(const ipc::DefineNode& definition, Voicing voicing, Waits& waits) {
    const auto key = fmt::format("source {} {} {}\n{}", static_cast<int>(voicing), prefixOf(definition),
                                 definition.typeId, definition.source);
    return waits.start(key, [&] {
        const bool isFaust = definition.language == ipc::DefineNode::Language::faust;
        return library_.compile(definition.typeId,
                                {isFaust ? Language::faust : Language::graph, definition.source}, voicing);
    });
}

void Catalog::request(const ipc::DefineNode& definition, Waits& waits) {
    compile(definition, Voicing::single, waits);
}

const PendingType& Catalog::request(const std::string& id, Voicing voicing, Waits& waits) {
    if (const auto defined = setup_.definitions.find(id); defined != setup_.definitions.end())
        return compile(defined->second.message, voicing, waits);
    return waits.start(fmt::format("file {} {} {}", static_cast<int>(voicing), versions_[id], id),
                       [&] { return library_.load(id, voicing); });
}

TypePtr Catalog::type(const std::string& id, Voicing voicing, Waits& waits) {
    if (const auto native = natives_.find(id); native != natives_.end())
        return native->second;
    return Waits::resultOf(request(id, voicing, waits));
}

std::vector<std::string> Catalog::takeChanged() {
    auto ids = library_.takeChanged();
    for (const auto& id : ids)
        if (const auto found = versions_.find(id); found != versions_.end())
            ++found->second;
    return ids;
}

} // namespace rabatz::engine
