#pragma once

#include "engine/library/type_library.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/play_voice.hpp"
#include "tests/support/scratch_folder.hpp"

#include <optional>
#include <thread>

namespace rabatz::test {

inline const std::string hangingFaust = "process = par(i, 200000, i) :> _;";
inline const std::string crashingFaust = "process = v letrec { };";
inline const std::string halvingGraph =
    R"({"name":"half","inputs":[{"id":"in1"}],"outputs":[{"id":"out1","source":"y"}],
        "params":[{"name":"level","min":0,"max":8,"default":1}],
        "nodes":[{"id":"y","op":"mul","a":"level","b":0.5}]})";

template <typename Condition>
bool comesTrue(Condition&& holds) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
    while (!holds()) {
        if (std::chrono::steady_clock::now() > deadline)
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    return true;
}

inline bool isReady(const engine::PendingType& pending) {
    return pending.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

/// A TypeLibrary over a scratch home, in which "dsp" is the DSP folder and "cache" the cache.
struct LibraryRig {
    engine::TypeLibrary& start(bool watch = false, int sampleRate = 48000) {
        return library.emplace(
            engine::TypeLibrary::Options{home / "dsp", home / "cache", sampleRate, watch, {}});
    }

    engine::PendingType load(const std::string& id) { return library->load(id, engine::Voicing::single); }
    float level(const std::string& id) { return VoicePlayer(load(id).get()).next(); }
    std::string error(const std::string& id) {
        return errorOf([&] { load(id).get(); });
    }

    bool isListed(const std::string& id) {
        const auto ids = library->readyIds();
        return std::find(ids.begin(), ids.end(), id) != ids.end();
    }

    /// Follows the library as the engine does: it loads an id only after being told that it has changed.
    bool reloadsAs(const std::string& id, float expected) {
        return comesTrue([&] {
            const auto ids = library->takeChanged();
            return std::find(ids.begin(), ids.end(), id) != ids.end() && level(id) == expected;
        });
    }

    std::vector<std::filesystem::path> cacheEntries() const {
        return {std::filesystem::directory_iterator(home / "cache"), {}};
    }

    ScratchFolder home;
    std::optional<engine::TypeLibrary> library;
};

} // namespace rabatz::test
