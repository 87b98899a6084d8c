#pragma once

#include "audio/node_type.hpp"

#include <filesystem>
#include <functional>
#include <future>
#include <memory>
#include <string>
#include <vector>

namespace rabatz::engine {

enum class Language { faust, graph };

/// FAUST text, or a gen-dsp graph as JSON text.
struct Source {
    Language language = Language::faust;
    std::string text;
};

/// A node without `voices` runs scalar code. One with `voices` runs in lanes where it can.
enum class Voicing { single, many };

/// Holds the type, or a std::runtime_error that gives the cause with its file and line.
using PendingType = std::shared_future<std::shared_ptr<const audio::NodeType>>;

/// The node types that need a compiler: the DSP folder's files, the bundled instruments, and source
/// text. Compiles run in child processes behind a disk cache. For the control thread; no method waits.
class TypeLibrary {
public:
    struct Options {
        std::filesystem::path dspFolder;
        std::filesystem::path cacheFolder;
        int sampleRate = 48000;
        /// Compiles the whole folder in the background and follows its changes. Off in a render.
        bool watch = false;
        /// Called on any thread when a PendingType is ready or takeChanged has news.
        std::function<void()> wake;
    };

    explicit TypeLibrary(Options options);
    ~TypeLibrary();

    /// Whether `id` ("faust:PATH" or "graph:PATH") is now a file, is bundled, or has a last good version.
    bool has(const std::string& id);
    /// Every id for which `has` holds, ready or not.
    std::vector<std::string> knownIds();
    /// The ids whose present text has been compiled, or that have a last good version. The bundled ones
    /// count.
    std::vector<std::string> readyIds();

    /// The file as it is at this moment, with its imports. Gives the same object for as long as they are
    /// unchanged, and the last good version when the file is broken or gone.
    PendingType load(const std::string& id, Voicing voicing);
    /// Compiles text that is in no file. `name` stands for it in errors. The same text gives the same
    /// object while that object is alive and the text's imports are unchanged.
    PendingType compile(const std::string& name, const Source& source, Voicing voicing);

    /// The ids whose file or imports have changed since the last call. Load them again.
    std::vector<std::string> takeChanged();
    /// A line for each file that does not compile now.
    std::vector<std::string> problems();

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace rabatz::engine
