#pragma once

#include "audio/graph/processor.hpp"
#include "engine/library/type_library.hpp"
#include "engine/session/setup.hpp"
#include "engine/session/waits.hpp"

namespace rabatz::engine {

using TypePtr = std::shared_ptr<const audio::NodeType>;

/// Every node type by name: the native ones, those from define_node, and the library's. Control thread.
class Catalog {
public:
    Catalog(const Setup& setup, const TypeLibrary::Options& options, audio::Format format,
            const audio::InputBus& input);

    /// The full id for a name that may lack its prefix. Throws for an unknown or ambiguous one.
    std::string resolve(const std::string& name);
    bool isNative(const std::string& id) const { return natives_.contains(id); }
    std::vector<std::string> readyIds();

    /// Starts the compile, so that several can run side by side.
    const PendingType& request(const std::string& id, Voicing voicing, Waits& waits);
    void request(const ipc::DefineNode& definition, Waits& waits);
    /// Throws NotReady, or the compiler's error.
    TypePtr type(const std::string& id, Voicing voicing, Waits& waits);

    /// The ids of files that have changed since the last call.
    std::vector<std::string> takeChanged();
    std::vector<std::string> problems() { return library_.problems(); }

private:
    const PendingType& compile(const ipc::DefineNode& definition, Voicing voicing, Waits& waits);
    [[noreturn]] void refuseUnknown(const std::string& name);

    const Setup& setup_;
    TypeLibrary library_;
    std::map<std::string, TypePtr> natives_;
    /// Counts each file's changes, so that a command which waited through one asks again.
    std::map<std::string, std::uint64_t> versions_;
};

inline Voicing voicingOf(std::optional<int> voices) {
    return voices ? Voicing::many : Voicing::single;
}

} // namespace rabatz::engine
