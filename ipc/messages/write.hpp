#pragma once

#include "ipc/commands.hpp"
#include "ipc/json/writer.hpp"

/// The parts that commands and replies share.
namespace rabatz::ipc {

/// A command's numbers must read back exactly; a reply's should read well.
enum class Digits : std::uint8_t { exact, asFloat };

void writeRational(json::Writer& out, std::string_view name, Rational value);
void writeControls(json::Writer& out, std::string_view name, const ControlValues& controls, Digits digits);
/// The fields "nodes", "connections" and "exposed_controls".
void writeGraph(json::Writer& out, const std::vector<NodeSpec>& nodes,
                const std::vector<Connection>& connections, const std::vector<Exposure>& exposures,
                Digits digits);
void writePlayFields(json::Writer& out, const pattern::Play& play);
void writeCommand(json::Writer& out, const Command& command);

} // namespace rabatz::ipc
