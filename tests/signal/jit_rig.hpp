#pragma once

#include "signal/compiler.hpp"
#include "signal/ir/builder.hpp"

#include <random>

namespace rabatz::test::jit {

/// A change to one voice before a frame: a control's value, or with no control a reset.
struct Change {
    int frame = 0;
    int lane = 0;
    int control = -1;
    float value = 0;
};

/// samples[lane][frame * outputs + output]
using Samples = std::vector<std::vector<float>>;

/// Plays `changes`, which are in order of frame, on a fixed test input, in runs of at most `longestRun`
/// frames.
Samples play(const audio::NodeType& type, int frames, const std::vector<Change>& changes = {},
             int longestRun = 256);
/// The same, by the interpreter.
Samples interpret(const signal::Program& program, int lanes, int frames,
                  const std::vector<Change>& changes = {});

std::unique_ptr<audio::NodeType> build(const signal::Program& program,
                                       const signal::CompileOptions& options = {});

/// Each instruction set of this CPU with one lane and with its own width, and the best with all widths.
std::vector<signal::CompileOptions> everyTarget();
std::string describe(const signal::CompileOptions& options);

/// "" if the samples agree within `tolerance`, relative above 1, or else the first difference. NaN equals
/// NaN.
std::string difference(const Samples& actual, const Samples& expected, double tolerance = 0);

struct Vocabulary {
    /// Functions that the back end approximates.
    bool maths = false;
    int nodes = 60;
};

/// A tangle of every kind of node, with wild indices and feedback. Each output is also rounded, which obliges
/// the compiler to compute it exactly.
signal::Program randomProgram(std::mt19937& random, const Vocabulary& vocabulary = {});
std::vector<Change> randomChanges(std::mt19937& random, const signal::Program& program, int lanes,
                                  int frames);

} // namespace rabatz::test::jit
