#pragma once

#include "signal/ir/program.hpp"

#include <span>

namespace rabatz::signal {

/// `number` as Op::Cast would give it. A double holds every value of every type.
double castNumber(double number, Type type);

/// The value of a node for which isArithmetic() holds.
double evaluate(const Node& node, double a, double b = 0, double c = 0);

/// A table's first entries, from its contents or its generator. The rest are 0.
std::vector<double> tableEntries(const Table& table, double sampleRate);

/// Runs one voice of a valid program, node by node, with the C library's maths. It defines what
/// the back ends must do, and fills tables. Too slow for the audio thread.
class Interpreter {
public:
    Interpreter(Program program, double sampleRate);

    void setControl(int control, float value) { controls_.at(control) = value; }
    /// Runs one frame, and returns its outputs until the next call. Missing inputs are silent.
    const std::vector<double>& step(std::span<const float> inputs = {});

private:
    double run(Id id, std::span<const float> inputs);

    Program program_;
    double sampleRate_;
    std::int64_t frame_ = 0;
    std::vector<float> controls_;
    std::vector<double> values_;
    std::vector<double> pending_;
    std::vector<std::vector<double>> rings_;
    std::vector<std::int64_t> lastFed_;
    std::vector<std::vector<double>> tables_;
    std::vector<double> outputs_;
};

} // namespace rabatz::signal
