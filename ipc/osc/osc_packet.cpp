#include "ipc/osc/osc_packet.hpp"

#include <fmt/format.h>
#include <lo/lo.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace rabatz::ipc {
namespace {

using LoMessage = std::unique_ptr<std::remove_pointer_t<lo_message>, void (*)(lo_message)>;
using OscBytes = std::span<const std::uint8_t>;

constexpr char bundleMark[] = "#bundle";
constexpr std::size_t bundleHeaderBytes = 16;
constexpr OscTimeTag oscImmediately = 1;

std::uint64_t readBigEndian(OscBytes bytes) {
    std::uint64_t value = 0;
    for (const std::uint8_t byte : bytes)
        value = value << 8 | byte;
    return value;
}

void appendBigEndian(std::vector<std::uint8_t>& bytes, std::uint64_t value, int size) {
    while (size-- > 0)
        bytes.push_back(value >> (8 * size));
}

/// Text from the network, made safe for a log line.
std::string showOscText(std::string_view text) {
    std::string shown(text.substr(0, 60));
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char c) { return c < 32 || c > 126; }, '?');
    return shown;
}

/// liblo's arguments are aligned to four bytes only.
template <typename Number>
double readOscAs(const void* argument) {
    Number number{};
    std::memcpy(&number, argument, sizeof number);
    return static_cast<double>(number);
}

std::optional<double> oscNumber(char type, const void* argument) {
    switch (type) {
    case LO_INT32:
        return readOscAs<std::int32_t>(argument);
    case LO_INT64:
        return readOscAs<std::int64_t>(argument);
    case LO_FLOAT:
        return readOscAs<float>(argument);
    case LO_DOUBLE:
        return readOscAs<double>(argument);
    case LO_TRUE:
        return 1;
    case LO_FALSE:
        return 0;
    default:
        return std::nullopt;
    }
}

void readOscMessage(OscBytes bytes, std::optional<OscTimeTag> time, OscPacket& packet) {
    if (bytes.empty() || bytes[0] != '/' || bytes.size() % 4 != 0)
        throw std::runtime_error("it is neither a message nor a bundle");
    // The zeros after the copy end any string in it.
    std::vector<std::uint8_t> copy(bytes.begin(), bytes.end());
    copy.resize(bytes.size() + 8);
    const auto* text = reinterpret_cast<const char*>(copy.data());
    const std::string_view address(text);
    const bool isSet = address == "/audio/set";
    if (!isSet && address != "/audio/gain") {
        packet.complaints.push_back(
            fmt::format("OSC address {} is ignored; use /audio/set or /audio/gain", showOscText(address)));
        return;
    }
    const std::size_t typesAt = address.size() / 4 * 4 + 4;
    const std::string_view types = text[typesAt] == ',' ? text + typesAt + 1 : "";
    const bool fits = types.size() == (isSet ? 2 : 1) &&
                      (!isSet || types[0] == LO_STRING || types[0] == LO_SYMBOL) &&
                      std::string_view("ihfdTF").find(types.back()) != std::string_view::npos;
    if (!fits) {
        packet.complaints.push_back(fmt::format("OSC {} takes {}, not the types \"{}\"", address,
                                                isSet ? "a label and a number" : "one number",
                                                showOscText(types)));
        return;
    }

    const LoMessage message(lo_message_deserialise(copy.data(), bytes.size(), nullptr), lo_message_free);
    if (!message)
        throw std::runtime_error(fmt::format("the arguments of {} do not match their types", address));
    lo_arg** arguments = lo_message_get_argv(message.get());
    OscRequest request{std::nullopt, oscNumber(types.back(), arguments[types.size() - 1]).value_or(0), time};
    if (isSet)
        request.label = reinterpret_cast<const char*>(arguments[0]);
    if (std::isfinite(request.value))
        packet.requests.push_back(std::move(request));
    else
        packet.complaints.push_back(fmt::format("OSC {} got a value that is not finite", address));
}

void readOscElements(OscBytes bytes, OscPacket& packet) {
    struct OpenBundle {
        OscBytes rest;
        std::optional<OscTimeTag> time;
    };
    std::vector<OpenBundle> open;
    while (true) {
        auto time = open.empty() ? std::nullopt : open.back().time;
        if (bytes.size() >= bundleHeaderBytes &&
            std::memcmp(bytes.data(), bundleMark, sizeof bundleMark) == 0) {
            // Some senders write 0 for "at once". A bundle is never earlier than the one around it.
            const OscTimeTag tag = readBigEndian(bytes.subspan(sizeof bundleMark, 8));
            if (tag > oscImmediately && (!time || oscTimeBetween(*time, tag).count() > 0))
                time = tag;
            open.push_back({bytes.subspan(bundleHeaderBytes), time});
        } else {
            readOscMessage(bytes, time, packet);
        }

        while (!open.empty() && open.back().rest.empty())
            open.pop_back();
        if (open.empty())
            return;
        OscBytes& rest = open.back().rest;
        if (rest.size() < 4 || readBigEndian(rest.first(4)) > rest.size() - 4)
            throw std::runtime_error("an element is longer than its bundle");
        bytes = rest.subspan(4, readBigEndian(rest.first(4)));
        rest = rest.subspan(4 + bytes.size());
    }
}

} // namespace

OscTimeTag oscTimeTag(std::chrono::system_clock::time_point time) {
    constexpr std::uint64_t secondsFrom1900To1970 = 2'208'988'800;
    constexpr std::uint64_t second = 1'000'000'000;
    const std::uint64_t since1970 = std::chrono::nanoseconds(time.time_since_epoch()).count();
    return (since1970 / second + secondsFrom1900To1970) << 32 | ((since1970 % second) << 32) / second;
}

std::chrono::nanoseconds oscTimeBetween(OscTimeTag from, OscTimeTag to) {
    return std::chrono::nanoseconds(
        std::llround(std::ldexp(static_cast<std::int64_t>(to - from), -32) * 1e9));
}

std::vector<std::uint8_t> writeOscBundle(const pattern::Osc& message, OscTimeTag time) {
    const LoMessage built(lo_message_new(), lo_message_free);
    for (const pattern::OscArg& argument : message.args) {
        if (const auto* whole = std::get_if<std::int32_t>(&argument))
            lo_message_add_int32(built.get(), *whole);
        else if (const auto* real = std::get_if<double>(&argument))
            lo_message_add_float(built.get(), static_cast<float>(*real));
        else
            lo_message_add_string(built.get(), std::get<std::string>(argument).c_str());
    }
    std::size_t size = lo_message_length(built.get(), message.address.c_str());
    std::vector<std::uint8_t> bytes(std::begin(bundleMark), std::end(bundleMark));
    appendBigEndian(bytes, time, 8);
    appendBigEndian(bytes, size, 4);
    bytes.resize(bytes.size() + size);
    lo_message_serialise(built.get(), message.address.c_str(), bytes.data() + bundleHeaderBytes + 4, &size);
    return bytes;
}

OscPacket readOscPacket(std::span<const std::uint8_t> bytes) {
    OscPacket packet;
    try {
        readOscElements(bytes, packet);
    } catch (const std::runtime_error& error) {
        return {
            {},
            {fmt::format("a malformed OSC packet of {} bytes is ignored: {}", bytes.size(), error.what())}};
    }
    return packet;
}

} // namespace rabatz::ipc
