#pragma once

#include "ipc/limits.hpp"

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

namespace rabatz::ipc::json {

class Value;

/// Parsed JSON as one flat list. Unlike a tree of maps, it keeps the order of fields and repeated ones,
/// can name the place of any value, and takes little memory for a hostile line.
class Document {
public:
    enum class Kind : std::uint8_t { null, boolean, integer, largeInteger, real, string, list, object };

    /// Throws a std::runtime_error with the column and the cause. Where `text` has several lines, the
    /// error counts them from `firstLine`.
    explicit Document(std::string_view text, std::size_t firstLine = 1, std::size_t maxDepth = maxJsonDepth);

    Value root() const;

private:
    friend class Value;
    class Builder;

    struct Span {
        std::uint32_t start;
        std::uint32_t length;
    };

    /// Each is followed by its descendants.
    struct Node {
        union {
            bool boolean;
            std::int64_t integer;
            std::uint64_t largeInteger;
            double real;
            Span string;
            std::uint32_t size;
        };
        Span key;
        /// The index after its last descendant.
        std::uint32_t end;
        Kind kind;
    };

    std::string_view textOf(Span span) const { return {strings_.data() + span.start, span.length}; }
    std::string placeOf(std::uint32_t index) const;

    std::deque<Node> nodes_;
    std::string strings_;
};

/// A view into a Document. A getter that meets the wrong kind or range throws "PLACE: cause".
class Value {
public:
    using Kind = Document::Kind;

    Kind kind() const { return node().kind; }
    bool isNull() const { return kind() == Kind::null; }
    /// Its name in the object that holds it.
    std::string_view key() const { return document_->textOf(node().key); }

    bool boolean() const;
    /// Also takes a whole number that is written as 60.0.
    std::int64_t integer(std::int64_t min = -INT64_MAX, std::int64_t max = INT64_MAX) const;
    /// Any whole number of 64 bits, signed or not.
    std::uint64_t bits() const;
    /// A number that a 32-bit float can hold.
    double number() const;
    double number(double min, double max) const;
    /// Above 0.
    double positive(double max) const;
    /// Whatever number it is.
    double real() const;
    std::string_view string() const;
    /// A string with no zero byte.
    std::string text() const;
    /// The same, and not empty.
    std::string name() const;

    /// These check the kind, and return the value for a loop over its members.
    Value list() const;
    Value object() const;
    std::size_t size() const { return node().size; }
    /// The last field of that name.
    std::optional<Value> find(std::string_view name) const;

    /// As "nodes[3].controls.freq". Takes time in proportion to the document.
    std::string place() const { return document_->placeOf(index_); }
    /// `below` continues the place, as ".children[2]".
    [[noreturn]] void fail(std::string_view cause, std::string_view below = "") const;
    [[noreturn]] void expected(std::string_view what) const;

    // A Value is its own iterator.
    Value begin() const { return {*document_, index_ + 1}; }
    Value end() const { return {*document_, node().end}; }
    Value operator*() const { return *this; }
    Value& operator++() { return *this = end(); }
    bool operator==(const Value&) const = default;

private:
    friend class Document;
    Value(const Document& document, std::uint32_t index) : document_(&document), index_(index) {}
    const Document::Node& node() const { return document_->nodes_[index_]; }

    const Document* document_;
    std::uint32_t index_;
};

/// A place with its middle left out when it is long.
std::string shortPlace(std::string place);

} // namespace rabatz::ipc::json
