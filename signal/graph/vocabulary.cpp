#include "signal/graph/vocabulary.hpp"

#include <algorithm>
#include <map>

namespace rabatz::signal::graph {
namespace {

const std::map<std::string_view, const Operator*>& operatorsByName() {
    static const auto all = [] {
        std::map<std::string_view, const Operator*> found;
        for (const auto family : {mathOperators(), shapingOperators(), generatorOperators(),
                                  filterOperators(), timingOperators(), memoryOperators()})
            for (const Operator& op : family)
                found.emplace(op.name, &op);
        return found;
    }();
    return all;
}

} // namespace

std::span<const Field> Operator::usedFields() const {
    return {fields,
            std::find_if(fields, std::end(fields), [](const Field& field) { return field.name.empty(); })};
}

const Operator* findOperator(std::string_view name) {
    const auto found = operatorsByName().find(name);
    return found != operatorsByName().end() ? found->second : nullptr;
}

std::vector<std::string> operatorNames() {
    std::vector<std::string> names;
    for (const auto& entry : operatorsByName())
        names.emplace_back(entry.first);
    return names;
}

} // namespace rabatz::signal::graph
