#include "engine/time/cue.hpp"

namespace rabatz::engine {
namespace {

std::optional<double> numberIn(const pattern::OscArg& argument) {
    if (const auto* whole = std::get_if<std::int32_t>(&argument))
        return *whole;
    if (const auto* real = std::get_if<double>(&argument))
        return *real;
    return std::nullopt;
}

} // namespace

std::optional<ControlWrite> controlWriteOf(const pattern::Value& value) {
    if (const auto* control = std::get_if<pattern::Control>(&value))
        return ControlWrite{control->label, control->value};
    const auto* osc = std::get_if<pattern::Osc>(&value);
    const auto number = osc != nullptr && !osc->args.empty() ? numberIn(osc->args.back()) : std::nullopt;
    if (!number)
        return std::nullopt;
    if (osc->args.size() == 1 && osc->address == "/audio/gain")
        return ControlWrite{"", *number};
    const auto* label = std::get_if<std::string>(osc->args.data());
    if (osc->args.size() == 2 && osc->address == "/audio/set" && label != nullptr && !label->empty())
        return ControlWrite{*label, *number};
    return std::nullopt;
}

} // namespace rabatz::engine
