#include "signal/cpp/voice.hpp"

#include "signal/cpp/spelling.hpp"
#include "signal/ir/interpreter.hpp"
#include "signal/ir/rates.hpp"
#include "signal/passes/passes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

// Node 7's value is the local v7. It is the member kept7 too if a faster rate needs it, or if it
// is held between ticks. A state's coming value is the member next7.
namespace rabatz::signal::cpp {
namespace {

class VoiceWriter {
public:
    VoiceWriter(const Program& program, const VoiceOptions& options)
        : program_(program), options_(options), rates_(ratesOf(program)), written_(writtenTables(program)),
          kept_(program.nodes.size()), fed_(program.rings.size()) {
        for (Id id = 0; id < std::ssize(program.nodes); ++id) {
            const Node& node = program.nodes[id];
            byRate_[slot(rates_[id])].push_back(id);
            for (int i = 0; i < arityOf(node.op); ++i)
                need(node.args[i], rates_[id]);
            if (node.op == Op::State) {
                need(program.states[node.index].next, rates_[id]);
                kept_[program.states[node.index].initial] = true;
            }
            if (periodOf(node) > 1) {
                kept_[id] = true;
                periods_.insert(periodOf(node));
            }
        }
        for (const Id output : program.outputs)
            need(output, Rate::Frame);
    }

    std::string write(const std::string& name) {
        for (std::size_t i = 0; i < program_.tables.size(); ++i)
            if (const Table& table = program_.tables[i]; table.generator)
                text_ += generatorStruct(table, fmt::format("{}Table{}", name, i));
        line(0, "struct {} {{", name);
        writeMembers();
        writeStart(name);
        writeReset();
        writeSlowRate(Rate::Control, "When a parameter has changed.", "update");
        writeSlowRate(Rate::Clocked, "On a tick of the control rate, and when a parameter has changed.",
                      "tick");
        writeFrames();
        writeRun();
        line(0, "}};\n");
        return std::move(text_);
    }

private:
    static std::size_t slot(Rate rate) { return static_cast<std::size_t>(rate); }
    static std::uint32_t slotsOf(const Ring& ring) { return std::bit_ceil(std::uint32_t(ring.maxDelay) + 1); }

    static std::string generatorStruct(const Table& table, const std::string& name) {
        Program generator = *table.generator;
        generator.outputs.resize(1);
        return voiceStruct(optimise(generator, std::nullopt), name, {0, table.type});
    }

    template <typename... Args>
    void line(int depth, fmt::format_string<Args...> pattern, Args&&... args) {
        text_.append(4 * depth, ' ');
        text_ += fmt::format(pattern, std::forward<Args>(args)...);
        text_ += '\n';
    }

    bool isLiteral(Id id) const { return program_.nodes[id].op == Op::Constant; }
    std::string_view typeOf(Id id) const { return typeName(program_.nodes[id].type); }
    std::string_view sampleType() const { return typeName(options_.tableType.value_or(Type::Float32)); }

    std::string valueOf(Id id, std::string_view prefix = "v") const {
        if (id == noId)
            return {};
        const Node& node = program_.nodes[id];
        return isLiteral(id) ? literal(node.number, node.type) : fmt::format("{}{}", prefix, id);
    }

    int periodOf(const Node& node) const {
        if (node.op == Op::State)
            return program_.states[node.index].period;
        return node.op == Op::Hold ? node.index : 1;
    }

    void need(Id id, Rate by) {
        if (rates_[id] == by || isLiteral(id))
            return;
        kept_[id] = true;
        borrowed_[slot(by)].insert(id);
    }

    void writeMembers() {
        line(1, "float sampleRate;");
        line(1, "float params[{}];", std::max<std::size_t>(program_.controls.size(), 1));
        line(1, "float peeks[{}];", std::max<std::size_t>(options_.peeks, 1));
        line(1, "bool changed;");
        line(1, "Bits frame;");
        for (const int period : periods_)
            line(1, "int untilTick{};", period);
        for (Id id = 0; id < std::ssize(program_.nodes); ++id) {
            if (kept_[id] && !isLiteral(id))
                line(1, "{} kept{};", typeOf(id), id);
            if (program_.nodes[id].op == Op::State)
                line(1, "{} next{};", typeOf(id), id);
        }
        for (std::size_t i = 0; i < program_.rings.size(); ++i)
            line(1, "{} ring{}[{}];", typeName(program_.rings[i].type), i, slotsOf(program_.rings[i]));
        for (std::size_t i = 0; i < program_.tables.size(); ++i) {
            const Table& table = program_.tables[i];
            line(1, "{} table{}[{}];", typeName(table.type), i, table.size);
            if (written_[i] && hasContents(table))
                line(1, "{} fresh{}[{}];", typeName(table.type), i, table.size);
        }
    }

    static bool hasContents(const Table& table) { return table.generator || !table.contents.empty(); }

    void writeFill(const Table& table, const std::string& array, const std::string& generator) {
        line(2, "{{");
        if (table.generator) {
            line(3, "std::unique_ptr<{0}> source(new (std::nothrow) {0}());", generator);
            line(3, "if (!source || !source->start(rate)) return false;");
            line(3, "{}* const entries = {};", typeName(table.type), array);
            line(3, "source->run(nullptr, &entries, {});", table.size);
        } else {
            line(3, "static const {} entries[] = {{", typeName(table.type));
            for (const double entry : tableEntries(table, 0))
                line(4, "{},", literal(entry, table.type));
            line(3, "}};");
            line(3, "std::memcpy({}, entries, sizeof entries);", array);
        }
        line(2, "}}");
    }

    void writeStart(const std::string& name) {
        line(0, "\n    // Once.");
        line(1, "bool start(float rate) {{");
        line(2, "sampleRate = rate;");
        for (std::size_t i = 0; i < program_.tables.size(); ++i)
            if (hasContents(program_.tables[i]))
                writeFill(program_.tables[i], fmt::format("{}{}", written_[i] ? "fresh" : "table", i),
                          fmt::format("{}Table{}", name, i));
        writeNodes(Rate::Constant, 2);
        line(2, "reset();");
        line(2, "return true;");
        line(1, "}}");
    }

    void writeReset() {
        line(0, "\n    void reset() {{");
        for (std::size_t i = 0; i < program_.controls.size(); ++i)
            line(2, "params[{}] = {};", i, literal(program_.controls[i].initial, Type::Float32));
        line(2, "std::memset(peeks, 0, sizeof peeks);");
        line(2, "changed = true;");
        line(2, "frame = 0;");
        for (const int period : periods_)
            line(2, "untilTick{} = 0;", period);
        for (Id id = 0; id < std::ssize(program_.nodes); ++id)
            if (const Node& node = program_.nodes[id]; node.op == Op::State)
                line(2, "next{} = {};", id, valueOf(program_.states[node.index].initial, "kept"));
        for (std::size_t i = 0; i < program_.rings.size(); ++i)
            line(2, "std::memset(ring{0}, 0, sizeof ring{0});", i);
        for (std::size_t i = 0; i < program_.tables.size(); ++i) {
            if (written_[i] && hasContents(program_.tables[i]))
                line(2, "std::memcpy(table{0}, fresh{0}, sizeof table{0});", i);
            else if (written_[i])
                line(2, "std::memset(table{0}, 0, sizeof table{0});", i);
        }
        line(1, "}}");
    }

    void writeBorrowed(Rate rate) {
        for (const Id id : borrowed_[slot(rate)])
            line(2, "const {0} v{1} = kept{1};", typeOf(id), id);
    }

    void writeSlowRate(Rate rate, std::string_view comment, std::string_view function) {
        line(0, "\n    // {}", comment);
        line(1, "void {}() {{", function);
        writeBorrowed(rate);
        writeNodes(rate, 2);
        line(1, "}}");
    }

    /// Whether the node's clock ticks now. A stretch of frames never has a tick but on its first.
    std::string tickOf(Id id) const {
        return fmt::format("untilTick{} == 0{}", periodOf(program_.nodes[id]),
                           rates_[id] == Rate::Frame ? " && i == begin" : "");
    }

    void writeNodes(Rate rate, int depth) {
        for (const Id id : byRate_[slot(rate)])
            if (!isLiteral(id))
                writeNode(id, depth);
        for (const Id id : byRate_[slot(rate)]) {
            const Node& node = program_.nodes[id];
            if (node.op != Op::State)
                continue;
            const std::string next = valueOf(program_.states[node.index].next);
            if (periodOf(node) > 1)
                line(depth, "if ({}) next{} = {};", tickOf(id), id, next);
            else
                line(depth, "state{} = {};", id, next);
        }
    }

    void writeNode(Id id, int depth) {
        const Node& node = program_.nodes[id];
        const std::string a = valueOf(node.args[0]);
        if (node.op == Op::RingWrite) {
            fed_[node.index] = true;
            line(depth, "ring{}[now & {}u] = {};", node.index, slotsOf(program_.rings[node.index]) - 1, a);
        } else if (node.op == Op::TableWrite) {
            line(depth, "if (Bits({0}) < {1}u) table{2}[within({0}, 0, {1} - 1)] = {3};", a,
                 program_.tables[node.index].size, node.index, valueOf(node.args[1]));
        } else if (periodOf(node) > 1) {
            line(depth, "if ({}) kept{} = {};", tickOf(id), id,
                 node.op == Op::Hold ? a : valueOf(id, "next"));
            line(depth, "[[maybe_unused]] const {0} v{1} = kept{1};", typeOf(id), id);
        } else if (kept_[id]) {
            line(depth, "[[maybe_unused]] const {0} v{1} = kept{1} = {2};", typeOf(id), id, formula(id));
        } else {
            line(depth, "const {} v{} = {};", typeOf(id), id, formula(id));
        }
    }

    std::string formula(Id id) const {
        const Node& node = program_.nodes[id];
        const std::string a = valueOf(node.args[0]);
        switch (node.op) {
        case Op::SampleRate:
            return "sampleRate";
        case Op::Control:
            return fmt::format("params[{}]", node.index);
        case Op::Input:
            return options_.tableType ? "0.0f" : fmt::format("ins[{}][i]", node.index);
        case Op::State:
            return valueOf(id, "state");
        case Op::Hold:
            return valueOf(node.args[0]);
        case Op::RingRead: {
            const Ring& ring = program_.rings[node.index];
            return fmt::format("ring{}[(now - Bits(within({}, {}, {}))) & {}u]", node.index, a,
                               fed_[node.index] ? 0 : 1, ring.maxDelay, slotsOf(ring) - 1);
        }
        case Op::TableRead:
            return fmt::format("table{}[within({}, 0, {})]", node.index, a,
                               program_.tables[node.index].size - 1);
        default:
            return expression(node, program_.nodes[node.args[0]].type,
                              {a, valueOf(node.args[1]), valueOf(node.args[2])});
        }
    }

    void writeFrames() {
        std::vector<Id> states;
        for (const Id id : byRate_[slot(Rate::Frame)])
            if (program_.nodes[id].op == Op::State && periodOf(program_.nodes[id]) == 1)
                states.push_back(id);

        line(0, "\n    // On every frame.");
        line(1, "void play([[maybe_unused]] const float* const* ins, {}* const* outs, int begin, int end) {{",
             sampleType());
        writeBorrowed(Rate::Frame);
        for (const Id id : states)
            line(2, "{0} state{1} = next{1};", typeOf(id), id);
        line(2, "Bits now = frame;");
        line(2, "for (int i = begin; i < end; ++i, ++now) {{");
        writeNodes(Rate::Frame, 3);
        const std::size_t channels = program_.outputs.size() - options_.peeks;
        for (std::size_t i = 0; i < program_.outputs.size(); ++i) {
            const Id id = program_.outputs[i];
            line(3, "{} = {};",
                 i < channels ? fmt::format("outs[{}][i]", i) : fmt::format("peeks[{}]", i - channels),
                 castExpression(valueOf(id), program_.nodes[id].type,
                                options_.tableType.value_or(Type::Float32)));
        }
        line(2, "}}");
        line(2, "frame = now;");
        for (const Id id : states)
            line(2, "next{0} = state{0};", id);
        line(1, "}}");
    }

    void writeRun() {
        line(0, "\n    void run(const float* const* ins, {}* const* outs, int frames) {{", sampleType());
        line(2, "for (int done = 0; done < frames;) {{");
        line(3, "if (changed) update();");
        std::string due = "changed";
        for (const int period : periods_)
            due += fmt::format(" || untilTick{} == 0", period);
        line(3, "if ({}) tick();", due);
        line(3, "changed = false;");
        line(3, "int count = frames - done;");
        for (const int period : periods_) {
            line(3, "const int room{0} = untilTick{0} == 0 ? {0} : untilTick{0};", period);
            line(3, "if (count > room{0}) count = room{0};", period);
        }
        line(3, "play(ins, outs, done, done + count);");
        for (const int period : periods_)
            line(3, "untilTick{0} = room{0} - count;", period);
        line(3, "done += count;");
        line(2, "}}");
        line(1, "}}");
    }

    const Program& program_;
    VoiceOptions options_;
    std::vector<Rate> rates_;
    std::vector<bool> written_;
    std::vector<bool> kept_;
    /// Whether a ring's write has been emitted.
    std::vector<bool> fed_;
    std::array<std::vector<Id>, 4> byRate_;
    /// The slower values that each rate reads.
    std::array<std::set<Id>, 4> borrowed_;
    std::set<int> periods_;
    std::string text_;
};

} // namespace

std::string voiceStruct(const Program& program, const std::string& name, const VoiceOptions& options) {
    return VoiceWriter(program, options).write(name);
}

} // namespace rabatz::signal::cpp
