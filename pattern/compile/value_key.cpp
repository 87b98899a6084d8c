#include "pattern/compile/value_key.hpp"

#include <type_traits>

namespace rabatz::pattern {
namespace {

struct KeyWriter {
    template <typename... Fields>
    void fields(const Fields&... each) {
        (write(each), ...);
    }

    template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
    void write(Number number) {
        key.append(reinterpret_cast<const char*>(&number), sizeof number);
    }

    void write(const std::string& text) {
        write(text.size());
        key += text;
    }

    template <typename Item>
    void write(const std::optional<Item>& item) {
        write(item.has_value());
        if (item)
            write(*item);
    }

    template <typename Item>
    void write(const std::vector<Item>& items) {
        write(items.size());
        for (const Item& item : items)
            write(item);
    }

    template <typename... Forms>
    void write(const std::variant<Forms...>& item) {
        write(static_cast<char>(item.index()));
        std::visit([this](const auto& form) { this->write(form); }, item);
    }

    void write(const std::pair<std::string, double>& control) { fields(control.first, control.second); }
    void write(const Note& note) { fields(note.channel, note.note, note.velocity, note.dur); }
    void write(const Cc& cc) { fields(cc.channel, cc.controller, cc.value); }
    void write(const Osc& osc) { fields(osc.address, osc.args); }
    void write(const Control& control) { fields(control.label, control.value); }
    void write(const Play& play) { fields(play.node, play.note, play.sample, play.controls, play.legato); }

    std::string key;
};

} // namespace

std::string keyOf(const Value& value) {
    KeyWriter writer;
    writer.write(value);
    return std::move(writer.key);
}

} // namespace rabatz::pattern
