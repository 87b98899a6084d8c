#include "faust/sources.hpp"

#include "faust/scanner.hpp"
#include "text/decode.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <fstream>
#include <optional>

extern "C" const char* getCLibFaustVersion();

namespace rabatz::faust {
namespace {

constexpr std::size_t longestMessage = 700;

struct PlacedMessage {
    std::string file;
    int line = 0;
    std::string cause;
};

/// libfaust writes "FILE : LINE : ERROR : cause", "ERROR (file FILE:LINE) : cause" or "ERROR : cause".
PlacedMessage splitMessage(const std::string& message) {
    PlacedMessage placed;
    char file[256] = {};
    int used = 0;
    for (const char* form : {"%255s : %d : ERROR : %n", "ERROR (file %255[^:]:%d) : %n"})
        if (std::sscanf(message.c_str(), form, file, &placed.line, &used) == 2 && used > 0)
            return {file, placed.line, message.substr(static_cast<std::size_t>(used))};
    for (const std::string_view prefix : {"ERROR : ", "ERROR: "})
        if (message.starts_with(prefix))
            return {"", 0, message.substr(prefix.size())};
    return {"", 0, message.starts_with("ERROR in ") ? "error" + message.substr(5) : message};
}

/// libfaust prints whole expressions, which can run to megabytes.
std::string asOneShortLine(std::string_view message) {
    std::string line;
    bool broken = false;
    for (const char c : message.substr(0, 4 * longestMessage)) {
        if (c == '\n' || (broken && (c == ' ' || c == '\t'))) {
            broken = true;
            continue;
        }
        if (broken && !line.empty())
            line += line.back() == ';' || line.back() == ':' ? " " : "; ";
        broken = false;
        line += c;
    }
    if (line.size() <= longestMessage)
        return line;
    line.resize(text::validUtf8Length(std::string_view(line).substr(0, longestMessage)));
    return line + "...";
}

std::optional<std::string> afterPrefix(const std::string& message, std::string_view prefix) {
    if (!message.starts_with(prefix))
        return std::nullopt;
    return message.substr(prefix.size(), message.find('\n') - prefix.size());
}

/// Whether the text has `round =` or `round(…) =`.
bool definesRound(std::string_view text) {
    constexpr std::string_view word = "round";
    constexpr const char* blanks = " \t\r\n";
    for (auto at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
        if (at > 0 && (std::isalnum(static_cast<unsigned char>(text[at - 1])) != 0 || text[at - 1] == '_'))
            continue;
        auto next = text.find_first_not_of(blanks, at + word.size());
        if (next != std::string_view::npos && text[next] == '(')
            next = text.find_first_not_of(") \t\r\n", text.find_first_of("()", next + 1));
        if (next != std::string_view::npos && text[next] == '=' && text.substr(next, 2) != "==")
            return true;
    }
    return false;
}

/// `round` is a primitive of later versions of FAUST, for which krach's client writes its code.
std::string missingPrimitives(const std::vector<SourceFile>& files) {
    const std::string_view version = getCLibFaustVersion();
    const bool lacksRound = version.starts_with("2.") && std::strtol(&version[2], nullptr, 10) <= 60;
    const auto defines = [](const SourceFile& file) { return definesRound(file.text); };
    if (!lacksRound || lineOfWord(files.at(0).text, "round") == 0 ||
        std::any_of(files.begin(), files.end(), defines))
        return "";
    return "round(x) = select2(x < 0, floor(x + 0.5), ceil(x - 0.5));\n";
}

} // namespace

std::filesystem::path standardLibraryFolder() {
    return RABATZ_FAUST_LIBRARIES;
}

// Each imported file goes into a file in memory, and the imports are rewritten to name those.
StagedSources::StagedSources(std::vector<SourceFile> files)
    : files_(std::move(files)), descriptors_(files_.size(), -1) {
    for (std::size_t i = 0; i < files_.size(); ++i) {
        if (!files_[i].fault.empty())
            continue;
        descriptors_[i] = memfd_create("faust", MFD_CLOEXEC);
        if (descriptors_[i] < 0)
            files_[i].fault = "the program imports too many files";
    }
    for (std::size_t i = 0; i < files_.size(); ++i)
        if (descriptors_[i] >= 0)
            std::ofstream(pathOf(i), std::ios::binary) << rewritten(files_[i]);
    text_ = rewritten(files_.at(0)) + missingPrimitives(files_);
}

StagedSources::~StagedSources() {
    for (const int descriptor : descriptors_)
        if (descriptor >= 0)
            close(descriptor);
}

std::string StagedSources::pathOf(std::size_t file) const {
    return descriptors_[file] >= 0 ? fmt::format("/proc/self/fd/{}", descriptors_[file])
                                   : fmt::format("/proc/self/fd/none-{}", file);
}

std::string StagedSources::rewritten(const SourceFile& file) const {
    const auto imports = findImports(file.text);
    std::string result;
    std::size_t copied = 0;
    for (std::size_t i = 0; i < std::min(imports.size(), file.imports.size()); ++i) {
        if (file.imports[i] == SourceFile::standard)
            continue;
        result.append(file.text, copied, imports[i].offset - copied);
        result += pathOf(static_cast<std::size_t>(file.imports[i]));
        copied = imports[i].offset + imports[i].name.size();
    }
    return result.append(file.text, copied).append("\n");
}

std::string StagedSources::withRealNames(std::string message) const {
    const auto replace = [&message](const std::string& staged, const std::string& real) {
        for (auto at = message.find(staged); at != std::string::npos; at = message.find(staged, at)) {
            const char after = message[at + staged.size()];
            const bool whole = after < '0' || after > '9';
            if (whole)
                message.replace(at, staged.size(), real);
            at += whole ? real.size() : staged.size();
        }
    };
    replace(name(), files_[0].name);
    for (std::size_t i = 0; i < files_.size(); ++i)
        replace(pathOf(i), files_[i].name);
    return message;
}

std::string StagedSources::placeOfWord(const std::string& word) const {
    for (const auto& file : files_)
        if (const int line = lineOfWord(file.text, word); line > 0)
            return fmt::format("{}:{}", file.name, line);
    return "";
}

std::string StagedSources::strayCharacterIn(const std::string& stagedName) const {
    for (std::size_t i = 0; i < files_.size(); ++i)
        if (stagedName == pathOf(i) || (i == 0 && stagedName == name()))
            if (const auto stray = firstStrayCharacter(files_[i].text); stray != 0)
                return fmt::format(
                    "character U+{:04X}; outside comments and labels, FAUST takes only plain ASCII",
                    static_cast<std::uint32_t>(stray));
    return "character";
}

std::string StagedSources::explainUnreadable(const std::string& path) const {
    for (const auto& file : files_) {
        for (std::size_t i = 0; i < file.imports.size(); ++i) {
            const auto target = static_cast<std::size_t>(file.imports[i]);
            if (file.imports[i] != SourceFile::standard && pathOf(target) == path)
                return fmt::format("{}:{}: {}", file.name, findImports(file.text).at(i).line,
                                   asOneShortLine(files_[target].fault));
        }
    }
    return fmt::format("{}: cannot import {}", files_[0].name, asOneShortLine(path));
}

std::string StagedSources::explain(const SourceError& error) const {
    auto message = splitMessage(std::string(error.what()).substr(0, 8 * longestMessage));
    if (const auto path = afterPrefix(message.cause, "unable to open file "))
        return explainUnreadable(*path);

    if (message.cause.starts_with("syntax error, unexpected EXTRA"))
        message.cause = "syntax error, unexpected " + strayCharacterIn(message.file);

    auto word = error.word;
    bool lineIsRight = message.line > 0;
    if (const auto symbol = afterPrefix(message.cause, "undefined symbol : ")) {
        if (*symbol == "process" && !lineIsRight)
            return files_[0].name + ":1: there is no definition of process";
        // libfaust gives the last place at which it read the name, which may be in any library.
        word = *symbol;
        lineIsRight = lineIsRight && (message.file == name() || message.file.starts_with("/proc/"));
    } else if (const auto twice = afterPrefix(message.cause, "multiple definitions of symbol ")) {
        // And for this, the line after the last.
        word = *twice;
        lineIsRight = false;
    }

    const auto cause = asOneShortLine(withRealNames(message.cause));
    if (const auto place = placeOfWord(word); !lineIsRight && !place.empty())
        return fmt::format("{}: {}", place, cause);
    if (message.line > 0)
        return fmt::format("{}:{}: {}", withRealNames(message.file), message.line, cause);
    if (const auto place = placeOfWord("process"); !place.empty())
        return fmt::format("{}: in process: {}", place, cause);
    return fmt::format("{}: {}", files_[0].name, cause);
}

} // namespace rabatz::faust
