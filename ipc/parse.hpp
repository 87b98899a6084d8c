#pragma once

#include "ipc/commands.hpp"

#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

/// Any thread but the audio thread.
namespace rabatz::ipc {

/// A refused message. what() is short, and names the place and the cause.
class RequestError : public std::runtime_error {
public:
    RequestError(const std::string& text, Family family) : std::runtime_error(text), family(family) {}

    Family family;
};

/// Whether a line has only white space and byte-order marks. Such a line gets no reply.
bool isBlank(std::string_view line);

/// Parses one message from the socket, and compiles its patterns. Throws RequestError.
Request parseRequest(std::string_view message);

struct TimedRequest {
    /// In seconds.
    double at = 0;
    Request request;
};

/// The same for a message of a score: it may have "at", and its paths are relative to `folder`.
TimedRequest parseTimedRequest(std::string_view message, const std::filesystem::path& folder = {});

} // namespace rabatz::ipc
