#include "faust/backend/compiled_program.hpp"

#include "faust/bytes.hpp"

namespace rabatz::faust {
namespace {
constexpr std::string_view compiledProgramFormat = "rabatz libfaust 1";
}

std::string CompiledProgram::serialise() const {
    ByteWriter out;
    out.text(compiledProgramFormat);
    out.number(sampleRate);
    out.number(info.inputs);
    out.number(info.outputs);
    out.number(info.bytesPerVoice);
    out.number(info.memoryFrames);
    out.number(zones.size());
    for (std::size_t i = 0; i < zones.size(); ++i) {
        const auto& control = info.controls[i];
        out.text(control.name);
        out.text(control.unit);
        for (const float value : {control.initial, control.min, control.max})
            out.number(value);
        out.number(zones[i].size());
        for (const auto offset : zones[i])
            out.number(offset);
    }
    out.text(object);
    return std::move(out.bytes);
}

CompiledProgram CompiledProgram::deserialise(std::string_view blob) {
    ByteReader in(blob);
    if (in.text() != compiledProgramFormat)
        throw std::runtime_error("compiled code has an unknown format");
    CompiledProgram program;
    program.sampleRate = in.number<int>();
    program.info.backend = "libfaust";
    program.info.inputs = in.number<int>();
    program.info.outputs = in.number<int>();
    program.info.bytesPerVoice = in.number<std::size_t>();
    program.info.memoryFrames = in.number<audio::Frame>();
    for (auto controls = in.number<std::size_t>(); controls > 0; --controls) {
        auto& control = program.info.controls.emplace_back();
        control.name = in.text();
        control.unit = in.text();
        for (float* value : {&control.initial, &control.min, &control.max})
            *value = in.number<float>();
        auto& offsets = program.zones.emplace_back();
        for (auto count = in.number<std::size_t>(); count > 0; --count)
            offsets.push_back(in.number<std::size_t>());
    }
    program.object = in.text();
    return program;
}

} // namespace rabatz::faust
