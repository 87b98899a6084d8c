#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace rabatz::faust {

/// Lays values end to end, for a ByteReader in another run of this same program.
class ByteWriter {
public:
    template <typename Value>
    void number(Value value) {
        static_assert(std::is_arithmetic_v<Value> || std::is_enum_v<Value>);
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    }
    void text(std::string_view value) {
        number(value.size());
        bytes.append(value);
    }

    std::string bytes;
};

/// Throws std::runtime_error when the bytes end too soon.
class ByteReader {
public:
    explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

    template <typename Value>
    Value number() {
        Value value{};
        std::memcpy(&value, take(sizeof value).data(), sizeof value);
        return value;
    }
    std::string text() { return std::string(take(number<std::size_t>())); }

private:
    std::string_view take(std::size_t count) {
        if (count > rest_.size())
            throw std::runtime_error("compiled code is cut short");
        const auto taken = rest_.substr(0, count);
        rest_.remove_prefix(count);
        return taken;
    }

    std::string_view rest_;
};

} // namespace rabatz::faust
