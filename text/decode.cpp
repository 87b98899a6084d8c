#include "text/decode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace rabatz::text {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8Mark = "\xEF\xBB\xBF";
constexpr char32_t byteOrderMark = 0xFEFF;

struct Encoding {
    std::size_t unitBytes = 1;
    bool bigEndian = false;
};

char32_t unitAt(std::string_view bytes, std::size_t offset, Encoding encoding) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < encoding.unitBytes; ++i) {
        const auto index = encoding.bigEndian ? i : encoding.unitBytes - 1 - i;
        unit = unit << 8 | static_cast<unsigned char>(bytes[offset + index]);
    }
    return unit;
}

/// Without a mark, a wide encoding shows in its zero bytes: source text is largely ASCII.
Encoding detectEncoding(std::string_view bytes) {
    constexpr std::array<Encoding, 4> wide{{{4, false}, {4, true}, {2, false}, {2, true}}};
    for (const auto encoding : wide)
        if (bytes.size() >= encoding.unitBytes && unitAt(bytes, 0, encoding) == byteOrderMark)
            return encoding;

    const auto sample = bytes.substr(0, 4096);
    if (sample.find('\0') == std::string_view::npos)
        return {};
    for (const auto encoding : wide) {
        std::size_t ascii = 0;
        std::size_t impossible = 0;
        const auto units = sample.size() / encoding.unitBytes;
        for (std::size_t i = 0; i < units; ++i) {
            const auto unit = unitAt(sample, i * encoding.unitBytes, encoding);
            ascii += unit >= '\t' && unit < 0x7F;
            impossible += unit < '\t' || unit > 0x10FFFF;
        }
        if (impossible == 0 && ascii * 4 > units)
            return encoding;
    }
    return {};
}

void refuseKnownBinary(std::string_view bytes) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 6> signatures{{
        {"\x1F\x8B"sv, "compressed with gzip; unpack it first"sv},
        {"PK\x03\x04"sv, "a zip archive; unpack it first"sv},
        {"\xFD"
         "7zXZ"sv,
         "compressed with xz; unpack it first"sv},
        {"\x28\xB5\x2F\xFD"sv, "compressed with zstd; unpack it first"sv},
        {"{\\rtf1"sv, "rich text (RTF); save it as plain text"sv},
        {"%PDF-"sv, "a PDF document, not plain text"sv},
    }};
    for (const auto& [signature, kind] : signatures)
        if (bytes.starts_with(signature))
            throw DecodeError(1, fmt::format("the file is {}", kind));
}

/// The length of the UTF-8 character that starts `bytes`, or 0 when there is none.
std::size_t characterLength(std::string_view bytes) {
    const auto lead = static_cast<unsigned char>(bytes[0]);
    if (lead < 0x80)
        return 1;
    const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length)
        return 0;
    char32_t code = lead & (0x7F >> length);
    for (std::size_t i = 1; i < length; ++i) {
        const auto next = static_cast<unsigned char>(bytes[i]);
        if ((next & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (next & 0x3F);
    }
    const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

char32_t fromWindows1252(unsigned char byte) {
    constexpr std::u16string_view block = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
    static_assert(block.size() == 32);
    return byte < 0xA0 ? block[byte - 0x80] : byte;
}

/// Collects characters as UTF-8, with one kind of line end.
class PlainText {
public:
    explicit PlainText(std::size_t expectedBytes) { text_.reserve(expectedBytes); }

    void add(char32_t code) {
        const bool afterReturn = std::exchange(afterReturn_, code == '\r');
        if (code == 0)
            fail("a zero byte: this is not a text file");
        if (code == '\n' && afterReturn)
            return;
        // Joining files leaves each one's mark at the start of a line.
        if (code == byteOrderMark && (text_.empty() || text_.back() == '\n'))
            return;
        if (code < 0x80) {
            text_ += code == '\r' ? '\n' : static_cast<char>(code);
            return;
        }
        const int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
        text_ += static_cast<char>(0xFF80 >> tail | code >> 6 * tail);
        for (int i = tail - 1; i >= 0; --i)
            text_ += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
    }

    void addBytes(std::string_view bytes) {
        afterReturn_ = false;
        text_ += bytes;
    }

    [[noreturn]] void fail(const std::string& cause) const {
        throw DecodeError(1 + std::count(text_.begin(), text_.end(), '\n'), cause);
    }

    std::string take() {
        if (text_.ends_with('\x1A')) // The end-of-file mark of DOS.
            text_.pop_back();
        return std::move(text_);
    }

private:
    std::string text_;
    bool afterReturn_ = false;
};

std::string decodeNarrow(std::string_view bytes, LegacyBytes legacy) {
    PlainText text(bytes.size());
    while (!bytes.empty()) {
        const auto lead = static_cast<unsigned char>(bytes[0]);
        std::size_t length = 0;
        while (length < bytes.size() && static_cast<signed char>(bytes[length]) > '\r')
            ++length;
        if (length == 0)
            length = characterLength(bytes);

        if (lead <= '\r')
            text.add(lead);
        else if (bytes.starts_with(utf8Mark))
            text.add(byteOrderMark);
        else if (length > 0 || legacy == LegacyBytes::keep)
            text.addBytes(bytes.substr(0, std::max<std::size_t>(length, 1)));
        else if (legacy == LegacyBytes::tolerate)
            text.add(fromWindows1252(lead));
        else
            text.fail(fmt::format("byte 0x{:02X} is not UTF-8; save the file in the UTF-8 encoding", lead));
        bytes.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return text.take();
}

std::string decodeWide(std::string_view bytes, Encoding encoding) {
    const auto step = encoding.unitBytes;
    PlainText text(bytes.size() / step);
    std::size_t offset = 0;
    for (; offset + step <= bytes.size(); offset += step) {
        auto code = unitAt(bytes, offset, encoding);
        if (step == 2 && code >> 10 == 0x36 && offset + 4 <= bytes.size()) {
            const auto low = unitAt(bytes, offset + 2, encoding);
            if (low >> 10 == 0x37) {
                code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
                offset += 2;
            }
        }
        if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
            text.fail(fmt::format("a broken UTF-{} character; save the file as UTF-8", step * 8));
        text.add(code);
    }
    // A tool that knows only bytes may have added a last line end.
    if (offset < bytes.size() && bytes.substr(offset) != "\n")
        text.fail(fmt::format("the file ends in the middle of a UTF-{} character", step * 8));
    return text.take();
}

} // namespace

DecodeError::DecodeError(std::size_t line, const std::string& cause)
    : std::runtime_error(fmt::format("line {}: {}", line, cause)), line(line), cause(cause) {}

std::string decode(std::string_view bytes, LegacyBytes legacy) {
    refuseKnownBinary(bytes);
    const auto encoding = detectEncoding(bytes);
    return encoding.unitBytes == 1 ? decodeNarrow(bytes, legacy) : decodeWide(bytes, encoding);
}

std::size_t validUtf8Length(std::string_view bytes) {
    std::size_t valid = 0;
    while (valid < bytes.size()) {
        const auto length = characterLength(bytes.substr(valid));
        if (length == 0)
            break;
        valid += length;
    }
    return valid;
}

} // namespace rabatz::text
