#include "signal/jit/image.hpp"

#include <cstring>
#include <type_traits>

namespace rabatz::signal {
namespace {

std::string imageHeading() {
    return "rabatz signal " + std::to_string(imageVersion) + "\n";
}

/// Any change to one word of the text changes the sum.
std::uint64_t imageChecksum(std::string_view text) {
    std::uint64_t sum = text.size();
    for (; !text.empty(); text.remove_prefix(std::min(text.size(), sizeof sum))) {
        std::uint64_t word = 0;
        std::memcpy(&word, text.data(), std::min(text.size(), sizeof word));
        sum = (sum ^ word) * 0x9e3779b97f4a7c15;
        sum ^= sum >> 32;
    }
    return sum;
}

/// Hands each stored field of a record to `visit`, so that writing and reading share one list.
template <typename Record, typename Visit>
void visitFields(Record& r, Visit visit) {
    using Plain = std::remove_const_t<Record>;
    const auto each = [&](auto&... fields) { (visit(fields), ...); };
    if constexpr (std::is_same_v<Plain, Image>)
        each(r.info, r.instructionSet, r.groupBytes, r.voiceFills, r.sharedBytes, r.sharedFills, r.clocks,
             r.object);
    else if constexpr (std::is_same_v<Plain, audio::NodeInfo>)
        each(r.inputs, r.outputs, r.controls, r.lanes, r.bytesPerVoice, r.memoryFrames, r.backend,
             r.backendReason);
    else if constexpr (std::is_same_v<Plain, audio::ControlSpec>)
        each(r.name, r.initial, r.min, r.max, r.unit);
    else if constexpr (std::is_same_v<Plain, Fill>)
        each(r.offset, r.entries, r.entryBytes, r.bytes);
    else
        each(r.period, r.tickOffset);
}

template <typename Field>
void writeField(std::string& out, const Field& field) {
    if constexpr (std::is_scalar_v<Field>) {
        out.append(reinterpret_cast<const char*>(&field), sizeof field);
    } else if constexpr (std::is_same_v<Field, std::string>) {
        writeField(out, std::uint64_t{field.size()});
        out += field;
    } else if constexpr (requires { field.size(); }) {
        writeField(out, std::uint64_t{field.size()});
        for (const auto& item : field)
            writeField(out, item);
    } else {
        visitFields(field, [&](const auto& member) { writeField(out, member); });
    }
}

[[noreturn]] void refuseDamagedImage() {
    throw std::runtime_error("the compiled code is damaged");
}

std::string_view takeBytes(std::string_view& in, std::uint64_t count) {
    if (count > in.size())
        refuseDamagedImage();
    const std::string_view taken = in.substr(0, count);
    in.remove_prefix(count);
    return taken;
}

template <typename Field>
void readField(std::string_view& in, Field& field) {
    if constexpr (std::is_scalar_v<Field>) {
        std::memcpy(&field, takeBytes(in, sizeof field).data(), sizeof field);
    } else if constexpr (requires { field.size(); }) {
        std::uint64_t size = 0;
        readField(in, size);
        if constexpr (std::is_same_v<Field, std::string>)
            field = takeBytes(in, size);
        else
            while (field.size() < size)
                readField(in, field.emplace_back());
    } else {
        visitFields(field, [&](auto& member) { readField(in, member); });
    }
}

} // namespace

std::string encodeImage(const Image& image) {
    std::string body;
    writeField(body, image);
    std::string blob = imageHeading();
    writeField(blob, imageChecksum(body));
    return blob + body;
}

Image decodeImage(std::string_view blob) {
    if (!blob.starts_with(imageHeading()))
        throw std::runtime_error("the compiled code is damaged, or was made by another version of rabatz");
    blob.remove_prefix(imageHeading().size());
    std::uint64_t checksum = 0;
    readField(blob, checksum);
    if (checksum != imageChecksum(blob))
        refuseDamagedImage();
    Image image;
    readField(blob, image);
    return image;
}

} // namespace rabatz::signal
