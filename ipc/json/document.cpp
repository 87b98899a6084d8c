#include "ipc/json/document.hpp"

#include "ipc/json/syntax_error.hpp"
#include "text/names.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <stdexcept>
#include <vector>

namespace rabatz::ipc::json {

/// Receives nlohmann's parse events, whose names it must use.
class Document::Builder {
public:
    Builder(Document& document, std::string_view text, std::size_t firstLine, std::size_t maxDepth)
        : document_(document), text_(text), firstLine_(firstLine), maxDepth_(maxDepth) {}

    bool null() {
        add(Kind::null);
        return true;
    }
    bool boolean(bool value) {
        add(Kind::boolean).boolean = value;
        return true;
    }
    bool number_integer(std::int64_t value) {
        add(Kind::integer).integer = value;
        return true;
    }
    bool number_unsigned(std::uint64_t value) {
        if (value <= INT64_MAX)
            return number_integer(static_cast<std::int64_t>(value));
        add(Kind::largeInteger).largeInteger = value;
        return true;
    }
    bool number_float(double value, const std::string& /*text*/) {
        add(Kind::real).real = value;
        return true;
    }
    bool string(std::string& value) {
        add(Kind::string).string = store(value);
        return true;
    }
    bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
    bool key(std::string& name) {
        key_ = store(name);
        return true;
    }
    bool start_object(std::size_t /*size*/) { return open(Kind::object); }
    bool start_array(std::size_t /*size*/) { return open(Kind::list); }
    bool end_object() { return close(); }
    bool end_array() { return close(); }

    bool parse_error(std::size_t bytesRead, const std::string& /*token*/, const std::exception& error) {
        throw std::runtime_error(
            describeSyntaxError(text_, firstLine_, bytesRead, error.what(), placeOfNext()));
    }

private:
    Node& add(Kind kind) {
        auto& nodes = document_.nodes_;
        if (!open_.empty())
            ++nodes[open_.back()].size;
        auto& node = nodes.emplace_back();
        node.kind = kind;
        node.key = key_.value_or(Span{0, 0});
        node.end = nodes.size();
        key_.reset();
        return node;
    }

    Span store(const std::string& text) {
        const Span span{static_cast<std::uint32_t>(document_.strings_.size()),
                        static_cast<std::uint32_t>(text.size())};
        document_.strings_ += text;
        return span;
    }

    bool open(Kind kind) {
        if (open_.size() == maxDepth_)
            throw std::runtime_error(
                fmt::format("the message is nested deeper than the limit of {} JSON levels", maxDepth_));
        auto& node = add(kind);
        node.size = 0;
        node.end = UINT32_MAX;
        open_.push_back(document_.nodes_.size() - 1);
        return true;
    }

    bool close() {
        document_.nodes_[open_.back()].end = document_.nodes_.size();
        open_.pop_back();
        return true;
    }

    /// Leaves the document unfit for more events.
    std::string placeOfNext() {
        if (open_.empty())
            return "";
        if (!key_ && document_.nodes_[open_.back()].kind == Kind::object)
            return document_.placeOf(open_.back());
        add(Kind::null);
        return document_.placeOf(document_.nodes_.size() - 1);
    }

    Document& document_;
    std::string_view text_;
    std::size_t firstLine_;
    std::size_t maxDepth_;
    std::vector<std::uint32_t> open_;
    std::optional<Span> key_;
};

Document::Document(std::string_view text, std::size_t firstLine, std::size_t maxDepth) {
    // nlohmann takes a zero byte for the end of the text, and would drop what follows.
    if (text.find('\0') != std::string_view::npos)
        throw std::runtime_error("invalid JSON: the message holds a zero byte; send it as UTF-8, not UTF-16");
    Builder builder(*this, text, firstLine, maxDepth);
    nlohmann::json::sax_parse(text.data(), text.data() + text.size(), &builder);
}

Value Document::root() const {
    return {*this, 0};
}

std::string Document::placeOf(std::uint32_t index) const {
    std::string place;
    for (std::uint32_t parent = 0; parent != index;) {
        std::uint32_t child = parent + 1;
        std::size_t position = 0;
        for (; nodes_[child].end <= index; ++position)
            child = nodes_[child].end;
        if (nodes_[parent].kind == Kind::list)
            place += fmt::format("[{}]", position);
        else
            place += (parent == 0 ? "" : ".") + text::excerpt(textOf(nodes_[child].key));
        parent = child;
    }
    return place;
}

} // namespace rabatz::ipc::json
