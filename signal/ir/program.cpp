#include "signal/ir/program.hpp"

namespace rabatz::signal {

int arityOf(Op op) {
    if (op <= Op::State)
        return 0;
    if (op == Op::Select)
        return 3;
    const bool binary = op == Op::TableWrite || (op >= Op::Add && op < Op::Floor) || op >= Op::Pow;
    return binary ? 2 : 1;
}

std::string_view nameOf(Op op) {
    // clang-format off
    static constexpr std::string_view names[] = {
        "constant", "sample_rate", "control", "input",
        "state", "hold", "ring_write", "ring_read", "table_read", "table_write", "cast", "select",
        "neg", "abs", "add", "sub", "mul", "div", "mod", "min", "max",
        "less", "less_equal", "greater", "greater_equal", "equal", "not_equal",
        "and", "or", "xor", "shift_left", "shift_right", "shift_right_unsigned",
        "floor", "ceil", "trunc", "round", "rint",
        "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
        "exp", "exp2", "expm1", "log", "log2", "log10", "log1p",
        "pow", "atan2", "hypot", "remainder", "copysign"};
    // clang-format on
    static_assert(std::size(names) == static_cast<std::size_t>(Op::CopySign) + 1);
    return names[static_cast<std::size_t>(op)];
}

std::vector<bool> writtenTables(const Program& program) {
    std::vector<bool> written(program.tables.size());
    for (const Node& node : program.nodes)
        if (node.op == Op::TableWrite)
            written[node.index] = true;
    return written;
}

} // namespace rabatz::signal
