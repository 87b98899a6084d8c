#include "signal/jit/layout.hpp"

#include "signal/ir/interpreter.hpp"

#include <algorithm>
#include <bit>

namespace rabatz::signal {
namespace {

constexpr std::uint64_t cacheLineBytes = 64;

void appendEntry(std::string& bytes, double number, Type type) {
    const auto append = [&](auto entry) {
        bytes.append(reinterpret_cast<const char*>(&entry), sizeof entry);
    };
    if (type == Type::Int32)
        append(static_cast<std::int32_t>(number));
    else if (type == Type::Float32)
        append(static_cast<float>(number));
    else
        append(number);
}

/// Hands out memory from front to back.
class Space {
public:
    explicit Space(int lanes) : lanes_(lanes) {}

    std::uint64_t take(std::uint64_t rows, Type type) {
        const std::uint64_t rowBytes = lanes_ * bytesOf(type);
        const std::uint64_t alignment = rows > 1 ? cacheLineBytes : std::min(rowBytes, cacheLineBytes);
        const std::uint64_t offset = (bytes_ + alignment - 1) / alignment * alignment;
        bytes_ = offset + rows * rowBytes;
        return offset;
    }
    std::uint64_t bytes() const { return bytes_; }

private:
    std::uint64_t lanes_;
    std::uint64_t bytes_ = 0;
};

class LayoutMaker {
public:
    LayoutMaker(const Program& program, const CompileOptions& options, Image& image)
        : program_(program), options_(options), image_(image), group_(options.lanes), shared_(1),
          buffers_(options.lanes) {
        layout_.lanes = options.lanes;
        layout_.cells = layout_.heldCells = layout_.slots = std::vector<std::uint64_t>(program.nodes.size());
        layout_.isWritten = writtenTables(program);
        for (const Table& table : program.tables)
            entries_.push_back(tableEntries(table, options.sampleRate));
    }

    Layout make(const Plan& plan) {
        group_.take(program_.controls.size(), Type::Float32);
        const std::vector<double> constants = constantValues();
        for (const Type type : {Type::Int32, Type::Float32, Type::Float64})
            placeCells(type, constants);
        for (std::size_t id = 0; id < program_.nodes.size(); ++id) {
            const Node& node = program_.nodes[id];
            if (node.op == Op::Control)
                layout_.cells[id] = std::uint64_t(node.index) * layout_.lanes * sizeof(float);
            if (plan.isBuffered(static_cast<Id>(id)))
                layout_.slots[id] = buffers_.take(plan.spanFrames, node.type);
            else if (plan.isShared[id])
                layout_.slots[id] = group_.take(1, node.type);
        }
        for (auto& [period, offset] : layout_.ticks) {
            offset = group_.take(1, Type::Int32);
            image_.clocks.push_back({period, offset});
        }
        layout_.rowBytes = group_.bytes();
        layout_.bufferBytes = buffers_.bytes();
        placeRings();
        placeTables();
        // One lane may pass the limit by rounding. In lanes, indices must also fit 32 bits.
        if (layout_.lanes > 1 && group_.bytes() > audio::maxNodeBytes)
            throw ProgramError(std::to_string(layout_.lanes) + " voices need " +
                               std::to_string(group_.bytes() >> 20) +
                               " MiB; the limit is 1 GiB of state a node");
        image_.groupBytes = group_.bytes();
        image_.sharedBytes = shared_.bytes();
        return std::move(layout_);
    }

private:
    /// The values of the nodes of constant rate, among which are the states' initial values.
    std::vector<double> constantValues() const {
        const std::vector<Rate> rates = ratesOf(program_);
        std::vector<double> values(rates.size());
        for (std::size_t id = 0; id < rates.size(); ++id) {
            const Node& node = program_.nodes[id];
            const auto arg = [&](int i) { return node.args[i] == noId ? 0 : values[node.args[i]]; };
            if (rates[id] != Rate::Constant)
                continue;
            if (node.op == Op::TableRead) {
                const auto entry =
                    std::size_t(std::clamp(arg(0), 0.0, program_.tables[node.index].size - 1.0));
                values[id] = entry < entries_[node.index].size() ? entries_[node.index][entry] : 0;
            } else if (isArithmetic(node.op)) {
                values[id] = evaluate(node, arg(0), arg(1), arg(2));
            } else {
                values[id] =
                    node.op == Op::SampleRate ? static_cast<float>(options_.sampleRate) : node.number;
            }
        }
        return values;
    }

    /// The cells of one type are neighbours, so that one fill resets them all.
    void placeCells(Type type, const std::vector<double>& constants) {
        Fill fill;
        fill.entryBytes = bytesOf(type);
        const auto place = [&](double initial) {
            const std::uint64_t offset = group_.take(1, type);
            if (fill.entries++ == 0)
                fill.offset = offset;
            appendEntry(fill.bytes, initial, type);
            return offset;
        };
        for (std::size_t id = 0; id < program_.nodes.size(); ++id) {
            const Node& node = program_.nodes[id];
            if (node.type == type && node.op == Op::Hold) {
                layout_.cells[id] = place(0);
                layout_.ticks[node.index] = 0;
            } else if (node.type == type && node.op == Op::State) {
                const State& state = program_.states[node.index];
                layout_.cells[id] = place(constants[state.initial]);
                if (state.period > 1) {
                    layout_.heldCells[id] = place(0);
                    layout_.ticks[state.period] = 0;
                }
            }
        }
        if (fill.entries > 0)
            image_.voiceFills.push_back(std::move(fill));
    }

    void placeRings() {
        for (const Ring& ring : program_.rings) {
            const std::uint64_t rows = ringRows(ring);
            // All rings are written at one position. Spare rows keep them out of one another's cache sets.
            const std::uint64_t spare = rows < 64 ? 0 : std::max(48 / layout_.lanes, 1);
            layout_.rings.push_back(group_.take(rows + spare, ring.type));
            if (ring.maxDelay <= longestClearedRing(layout_.lanes))
                image_.voiceFills.push_back(
                    {layout_.rings.back(), rows, std::uint64_t(bytesOf(ring.type)), {}});
        }
    }

    void placeTables() {
        for (std::size_t i = 0; i < program_.tables.size(); ++i) {
            const Table& table = program_.tables[i];
            const bool isWritten = layout_.isWritten[i];
            // The spare row takes the writes that miss the table.
            layout_.tables.push_back((isWritten ? group_ : shared_).take(table.size + 1, table.type));
            Fill fill{
                layout_.tables.back(), std::uint64_t(table.size), std::uint64_t(bytesOf(table.type)), {}};
            for (const double entry : entries_[i])
                appendEntry(fill.bytes, entry, table.type);
            (isWritten ? image_.voiceFills : image_.sharedFills).push_back(std::move(fill));
        }
    }

    const Program& program_;
    const CompileOptions& options_;
    Image& image_;
    Layout layout_;
    Space group_;
    Space shared_;
    Space buffers_;
    std::vector<std::vector<double>> entries_;
};

} // namespace

std::uint32_t ringRows(const Ring& ring) {
    return std::bit_ceil(static_cast<std::uint32_t>(ring.maxDelay) + 1);
}

Layout makeLayout(const Program& program, const Plan& plan, const CompileOptions& options, Image& image) {
    return LayoutMaker(program, options, image).make(plan);
}

} // namespace rabatz::signal
