#pragma once

#include "ipc/messages/fields.hpp"
#include "ipc/parse.hpp"

#include <span>
#include <string_view>

/// The readers behind parse.hpp. All but readMessage throw a plain std::runtime_error.
namespace rabatz::ipc {

struct CommandReader {
    std::string_view name;
    /// Its fields, between spaces.
    std::string_view fields;
    Command (*read)(const Fields&);
};

/// The commands tagged "cmd".
std::span<const CommandReader> patternCommandReaders();
/// The commands tagged "type" that change the graph, and the rest of them.
std::span<const CommandReader> graphCommandReaders();
std::span<const CommandReader> engineCommandReaders();

TimedRequest readMessage(std::string_view text, Reading& reading);

/// A member of the batch called `batch`, which takes the commands named in `allowed` under `tag`.
Command readBatchMember(json::Value member, std::string_view batch, std::string_view tag,
                        std::span<const std::string_view> allowed, Reading& reading);

/// Moves a command into a variant of fewer kinds, which must include its own.
template <typename Narrow>
Narrow narrowCommand(Command command) {
    return std::visit(
        []<typename Kind>(Kind& held) -> Narrow {
            if constexpr (std::is_constructible_v<Narrow, std::in_place_type_t<Kind>>)
                return std::move(held);
            else
                throw std::logic_error("this command cannot be part of a batch");
        },
        command);
}

CompiledPattern readPattern(json::Value value, Reading& reading);
pattern::Value readEventValue(json::Value value, Reading& reading);
pattern::Play readPlay(const Fields& fields);
std::optional<double> readLegato(const Fields& fields);
std::optional<double> readCrossfade(const Fields& fields);

} // namespace rabatz::ipc
