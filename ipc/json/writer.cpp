#include "ipc/json/writer.hpp"

#include "text/decode.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

namespace rabatz::ipc::json {
namespace {

template <typename Real>
Writer& writeReal(Writer& out, Real number) {
    if (!std::isfinite(number))
        return out.raw("null");
    auto digits = fmt::to_string(number);
    if (digits.find_first_of(".e") == std::string::npos)
        digits += ".0";
    return out.raw(digits);
}

void appendEscaped(std::string& out, std::string_view text) {
    for (const char byte : text) {
        if (byte == '"' || byte == '\\')
            out += {'\\', byte};
        else if (static_cast<unsigned char>(byte) >= ' ')
            out += byte;
        else if (const auto index = std::string_view("\n\t\r\b\f").find(byte);
                 index != std::string_view::npos)
            out += {'\\', "ntrbf"[index]};
        else
            out += fmt::format("\\u{:04x}", static_cast<int>(byte));
    }
}

} // namespace

Writer& Writer::key(std::string_view name) {
    value(name);
    text_ += ':';
    afterValue_ = false;
    return *this;
}

Writer& Writer::value(std::string_view text) {
    raw("\"");
    while (true) {
        const auto valid = text::validUtf8Length(text);
        appendEscaped(text_, text.substr(0, valid));
        if (valid == text.size())
            break;
        text_ += "\uFFFD";
        text.remove_prefix(valid + 1);
    }
    text_ += '"';
    return *this;
}

Writer& Writer::value(double number) {
    return writeReal(*this, number);
}

Writer& Writer::level(double number) {
    const bool isFloat = std::abs(number) <= std::numeric_limits<float>::max() &&
                         static_cast<double>(static_cast<float>(number)) == number;
    return isFloat ? writeReal(*this, static_cast<float>(number)) : value(number);
}

// A Document limits the depth of this recursion.
Writer& Writer::value(Value parsed) {
    switch (parsed.kind()) {
    case Value::Kind::boolean:
        return value(parsed.boolean());
    case Value::Kind::integer:
        return value(parsed.integer(INT64_MIN));
    case Value::Kind::largeInteger:
        return value(parsed.bits());
    case Value::Kind::real:
        return value(parsed.real());
    case Value::Kind::string:
        return value(parsed.string());
    case Value::Kind::list:
        beginList();
        for (const auto item : parsed)
            value(item);
        return endList();
    case Value::Kind::object:
        beginObject();
        for (const auto member : parsed)
            field(member.key(), member);
        return endObject();
    case Value::Kind::null:
        break;
    }
    return raw("null");
}

Writer& Writer::raw(std::string_view json) {
    if (afterValue_)
        text_ += ',';
    text_ += json;
    afterValue_ = true;
    return *this;
}

Writer& Writer::open(char bracket) {
    raw({&bracket, 1});
    afterValue_ = false;
    return *this;
}

Writer& Writer::close(char bracket) {
    text_ += bracket;
    afterValue_ = true;
    return *this;
}

} // namespace rabatz::ipc::json
