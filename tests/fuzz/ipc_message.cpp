#include "ipc/encode.hpp"
#include "ipc/json/document.hpp"
#include "ipc/parse.hpp"

#include <cstdint>
#include <cstdlib>

using namespace rabatz::ipc;

/// A refusal is short and valid JSON. What is accepted can be saved, and reads back as the same.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    Request request;
    try {
        request = parseRequest({reinterpret_cast<const char*>(data), size});
    } catch (const RequestError& error) {
        const std::string text = error.what();
        const json::Document reply(encodeReply({Error{text}}, error.family));
        if (text.empty() || text.size() > 1800)
            std::abort();
        return 0;
    }
    const json::Document reply(encodeReply({Ok{}, request.warnings}, request.family));
    const auto saved = encodeCommand(request.command);
    if (encodeCommand(parseRequest(saved).command) != saved)
        std::abort();
    return 0;
}
