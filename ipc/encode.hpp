#pragma once

#include "ipc/commands.hpp"
#include "ipc/replies.hpp"

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

/// Each function gives one line of JSON with its line end. Any thread but the audio thread.
namespace rabatz::ipc {

/// Long texts are cut short and warnings are limited in number. Events too large to send become an error.
std::string encodeReply(const Reply& reply, Family family);
std::string encodeNotice(const Notice& notice);

/// Parsing the line gives the same command, to the last bit of each number.
std::string encodeCommand(const Command& command);

/// The lines of `render --events`.
std::string encodeMidiEvent(std::int64_t frame, std::span<const std::uint8_t> bytes);
std::string encodeOscEvent(std::int64_t frame, const pattern::Osc& message);

} // namespace rabatz::ipc
