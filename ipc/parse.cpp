#include "ipc/parse.hpp"

#include "ipc/line_splitter.hpp"
#include "ipc/messages/read.hpp"
#include "text/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <new>

namespace rabatz::ipc {
namespace {

const std::vector<CommandReader>& readersUnder(std::string_view tag) {
    static const auto tables = [] {
        std::pair<std::vector<CommandReader>, std::vector<CommandReader>> both;
        both.first.assign(patternCommandReaders().begin(), patternCommandReaders().end());
        for (const auto part : {graphCommandReaders(), engineCommandReaders()})
            both.second.insert(both.second.end(), part.begin(), part.end());
        return both;
    }();
    return tag == "cmd" ? tables.first : tables.second;
}

const CommandReader& readerFor(json::Value name, std::string_view tag) {
    const auto isNamed = [wanted = name.string()](const CommandReader& row) { return row.name == wanted; };
    const auto& own = readersUnder(tag);
    if (const auto found = std::find_if(own.begin(), own.end(), isNamed); found != own.end())
        return *found;

    const std::string_view otherTag = tag == "cmd" ? "type" : "cmd";
    const auto& other = readersUnder(otherTag);
    const auto namesIn = [](const std::vector<CommandReader>& table) {
        std::vector<std::string> names;
        names.reserve(table.size());
        for (const auto& row : table)
            names.emplace_back(row.name);
        return names;
    };
    const auto given = name.name();
    const bool isOther = std::any_of(other.begin(), other.end(), isNamed);
    const auto nearOwn = text::suggestion(given, namesIn(own));
    const auto nearOther = text::suggestion(given, namesIn(other));
    if (isOther)
        name.fail(fmt::format(R"(unknown command: {0}; write "{1}": "{0}")", given, otherTag));
    if (nearOwn.empty() && !nearOther.empty())
        name.fail(fmt::format(R"(unknown command: {}{} Its tag is "{}".)", given, nearOther, otherTag));
    refuseUnknown(name, "command", namesIn(own));
}

[[noreturn]] void refuseUntagged(json::Value message) {
    std::string help;
    const std::vector<std::string> tags{"cmd", "type"};
    for (const auto member : message) {
        if (const auto near = text::suggestion(member.key(), tags); !near.empty()) {
            help = fmt::format("; there is {:?}{}", member.key(), near);
            break;
        }
    }
    if (message.find("op"))
        help = "; a pattern goes into the pattern field of a SetPattern";
    message.fail(R"(a message needs a "cmd" or a "type" field)" + help);
}

std::string_view withoutLeadingMarks(std::string_view text) {
    while (text.starts_with("\xEF\xBB\xBF"))
        text.remove_prefix(3);
    return text;
}

} // namespace

Command readBatchMember(json::Value member, std::string_view batch, std::string_view tag,
                        std::span<const std::string_view> allowed, Reading& reading) {
    const auto takes = [&] { return fmt::format("{} takes {}", batch, fmt::join(allowed, ", ")); };
    if (!member.find(tag) && member.find(tag == "cmd" ? "type" : "cmd"))
        member.fail(fmt::format(R"(a command in this batch must be tagged "{}"; {})", tag, takes()));
    const auto name = requiredField(member, tag);
    const auto& reader = readerFor(name, tag);
    if (reader.name == batch)
        member.fail("nested batches are not allowed");
    if (std::find(allowed.begin(), allowed.end(), reader.name) == allowed.end())
        member.fail(fmt::format("{} cannot be part of a batch; {}", reader.name, takes()));
    return reader.read(Fields(member, tag, reader.fields, reading));
}

TimedRequest readMessage(std::string_view text, Reading& reading) {
    TimedRequest timed;
    auto& request = timed.request;
    try {
        if (text.size() > reading.maxBytes)
            throw std::runtime_error(lineTooLong());
        const json::Document document(withoutLeadingMarks(text), reading.firstLine);
        const auto message = document.root().object();
        if (message.find("cmd"))
            request.family = Family::cmd;
        const std::string_view tag = request.family == Family::cmd ? "cmd" : "type";
        const auto name = message.find(tag);
        if (!name)
            refuseUntagged(message);

        const auto& reader = readerFor(*name, tag);
        const Fields fields(message, tag, reader.fields, reading, true);
        if (const auto at = fields.optional("at"); at && reading.scoreFolder != nullptr)
            timed.at = at->number(0, maxSeconds);
        request.command = reader.read(fields);
    } catch (const std::bad_alloc&) {
        throw RequestError("there is not enough memory to read the message", request.family);
    } catch (const std::exception& error) {
        throw RequestError(error.what(), request.family);
    }
    request.warnings = std::move(reading.warnings);
    if (reading.warningsLeftOut > 0)
        request.warnings.push_back(fmt::format("and {} more warnings", reading.warningsLeftOut));
    return timed;
}

bool isBlank(std::string_view line) {
    return withoutLeadingMarks(line).find_first_not_of(" \t\r\n\f\v") == std::string_view::npos;
}

Request parseRequest(std::string_view message) {
    Reading reading;
    return readMessage(message, reading).request;
}

TimedRequest parseTimedRequest(std::string_view message, const std::filesystem::path& folder) {
    Reading reading;
    reading.scoreFolder = &folder;
    return readMessage(message, reading);
}

} // namespace rabatz::ipc
