#pragma once

#include "engine/library/snapshot.hpp"
#include "faust/sources.hpp"

// What the engine and a compile worker say to each other.
namespace rabatz::engine {

struct CompileTask {
    enum class Goal : std::uint8_t { scalarCode, laneCode, cpp };

    static CompileTask of(const Snapshot& snapshot, Goal goal);
    std::string serialise() const;
    static CompileTask deserialise(std::string_view bytes);

    Goal goal = Goal::scalarCode;
    Language language = Language::faust;
    std::vector<faust::SourceFile> files;
    int sampleRate = 48000;
    /// For laneCode: 0 leaves the number, and whether lanes pay at all, to the compiler.
    int lanes = 0;
};

struct CompileResult {
    enum class Kind : std::uint8_t {
        libfaustCode,
        signalCode,
        cpp,
        /// `bytes` says why the program is better off without lanes.
        noLanes,
        /// `bytes` gives the cause and its place.
        error,
        /// An error that is no fault of the program's, so that it is worth another try.
        mishap,
    };

    std::string serialise() const;
    static CompileResult deserialise(std::string_view bytes);

    bool failed() const { return kind == Kind::error || kind == Kind::mishap; }
    /// The type that the code makes, or null for the other kinds. Throws std::runtime_error.
    std::unique_ptr<audio::NodeType> load() const;

    Kind kind = Kind::error;
    std::string bytes;
};

/// Runs the compilers in this process, which they may crash or hang.
CompileResult performTask(const CompileTask& task);

} // namespace rabatz::engine
