#include "signal/cpp/export.hpp"

#include "signal/cpp/spelling.hpp"
#include "signal/cpp/voice.hpp"
#include "signal/passes/passes.hpp"

#include <fmt/format.h>

#include <cctype>

namespace rabatz::signal {
namespace {

/// The names and the meaning of the functions are those of gen-dsp's own export.
constexpr std::string_view exportedFile =
    R"(// A signal graph, exported by rabatz. It needs C++17 and nothing but the standard library.
// Inputs: {inputs}. Outputs: {outputs}. Parameters: {params}. Use an instance from one thread at a time.
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <new>

struct {state};

// Null when there is no memory. Only this and {name}_destroy touch the heap.
{state}* {name}_create(float sampleRate);
void {name}_destroy({state}* self);
// Back to the state after {name}_create, parameters included.
void {name}_reset({state}* self);
// ins[channel][frame] and outs[channel][frame]. An output may be the same buffer as an input.
void {name}_perform({state}* self, const float* const* ins, float* const* outs, int frames);
// The value is clamped to the parameter's range. NaN and an unknown index are ignored.
void {name}_set_param({state}* self, int index, float value);
float {name}_get_param(const {state}* self, int index);
// What a peek node saw on the last frame.
float {name}_get_peek(const {state}* self, int index);

namespace {name}_detail {{

{helpers}
struct Param {{
    const char* name;
    float min, max, initial;
}};

// The last entry answers for an index that is out of range.
constexpr Param paramList[] = {{
{paramList}    {{"", 0.0f, 0.0f, 0.0f}},
}};
constexpr const char* peekNames[] = {{{peekNames}""}};
constexpr bool isIndex(int index, int count) {{ return index >= 0 && index < count; }}
constexpr const Param& param(int index) {{ return paramList[isIndex(index, {params}) ? index : {params}]; }}

{voice}}} // namespace {name}_detail

struct {state} : {name}_detail::Voice {{}};

{state}* {name}_create(float sampleRate) {{
    std::unique_ptr<{state}> self(new (std::nothrow) {state}());
    return self && self->start(sampleRate) ? self.release() : nullptr;
}}

void {name}_destroy({state}* self) {{ delete self; }}

void {name}_reset({state}* self) {{ self->reset(); }}

void {name}_perform({state}* self, const float* const* ins, float* const* outs, int frames) {{
    self->run(ins, outs, frames);
}}

void {name}_set_param({state}* self, int index, float value) {{
    if (!{name}_detail::isIndex(index, {params}) || std::isnan(value)) return;
    const auto& param = {name}_detail::param(index);
    self->params[index] = value < param.min ? param.min : value > param.max ? param.max : value;
    self->changed = true;
}}

float {name}_get_param(const {state}* self, int index) {{
    return {name}_detail::isIndex(index, {params}) ? self->params[index] : 0.0f;
}}

float {name}_get_peek(const {state}* self, int index) {{
    return {name}_detail::isIndex(index, {peeks}) ? self->peeks[index] : 0.0f;
}}

int {name}_num_inputs() {{ return {inputs}; }}
int {name}_num_outputs() {{ return {outputs}; }}
int {name}_num_params() {{ return {params}; }}
int {name}_num_peeks() {{ return {peeks}; }}
const char* {name}_param_name(int index) {{ return {name}_detail::param(index).name; }}
float {name}_param_min(int index) {{ return {name}_detail::param(index).min; }}
float {name}_param_max(int index) {{ return {name}_detail::param(index).max; }}
float {name}_param_default(int index) {{ return {name}_detail::param(index).initial; }}
const char* {name}_peek_name(int index) {{
    return {name}_detail::peekNames[{name}_detail::isIndex(index, {peeks}) ? index : {peeks}];
}}
)";

/// `fm_voice` gives `FmVoiceState`.
std::string exportedStateName(std::string_view name) {
    std::string state;
    bool startsWord = true;
    for (const unsigned char c : name) {
        if (c != '_')
            state += static_cast<char>(startsWord ? std::toupper(c) : std::tolower(c));
        startsWord = c == '_';
    }
    return state + "State";
}

} // namespace

std::string exportCpp(const Graph& graph) {
    Program program = graph.program;
    std::string peekNames;
    for (const Peek& peek : graph.peeks) {
        program.outputs.push_back(peek.node);
        peekNames += cpp::stringLiteral(peek.name) + ", ";
    }
    std::string paramList;
    for (const audio::ControlSpec& spec : program.controls)
        paramList += fmt::format("    {{{}, {}, {}, {}}},\n", cpp::stringLiteral(spec.name),
                                 cpp::literal(spec.min, Type::Float32), cpp::literal(spec.max, Type::Float32),
                                 cpp::literal(spec.initial, Type::Float32));

    const std::string name = cpp::identifier(graph.name);
    const std::string voice =
        cpp::voiceStruct(optimise(program, std::nullopt), "Voice", {graph.peeks.size(), {}});
    return fmt::format(fmt::runtime(exportedFile), fmt::arg("name", name),
                       fmt::arg("state", exportedStateName(name)), fmt::arg("inputs", program.inputs),
                       fmt::arg("outputs", graph.program.outputs.size()),
                       fmt::arg("params", program.controls.size()), fmt::arg("peeks", graph.peeks.size()),
                       fmt::arg("helpers", cpp::helperFunctions()), fmt::arg("paramList", paramList),
                       fmt::arg("peekNames", peekNames), fmt::arg("voice", voice));
}

} // namespace rabatz::signal
