#include "signal/cpp/export.hpp"
#include "signal/cpp/spelling.hpp"
#include "tests/signal/graph/graph_text.hpp"

#include <climits>

using namespace rabatz;
using test::mentions;

// tests/system/test_graphs.py compiles and plays what is exported.

TEST_CASE("any text becomes a plain C++ identifier or string") {
    CHECK(signal::cpp::identifier("fm_voice") == "fm_voice");
    CHECK(signal::cpp::identifier("__My voice (2)!") == "My_voice_2");
    CHECK(signal::cpp::identifier("flu\u0302te") == signal::cpp::identifier("fl\u00FBte"));
    CHECK(signal::cpp::identifier("808") == "graph_808");
    CHECK(signal::cpp::identifier("ベル") == "graph");
    CHECK(signal::cpp::stringLiteral("a\"\\\n?é1") == R"("a\042\134\012\077\303\2511")");
}

TEST_CASE("C++ literals keep their type and every digit") {
    using signal::Type;
    CHECK(signal::cpp::literal(3, Type::Float32) == "3.0f");
    CHECK(signal::cpp::literal(-0.1F, Type::Float32) == "(-0.1f)");
    CHECK(signal::cpp::literal(1e20F, Type::Float32) == "1e+20f");
    CHECK(signal::cpp::literal(1.0 / 3, Type::Float64) == "0.3333333333333333");
    CHECK(signal::cpp::literal(INT_MIN, Type::Int32) == "INT32_MIN");
}

TEST_CASE("exported code does each piece of work at its own rate") {
    const std::string code = signal::exportCpp(signal::readGraph(
        test::graphOf("{'id': 'rate', 'op': 'samplerate'}, {'id': 'once', 'op': 'atan', 'a': 'rate'},"
                      "{'id': 'knob', 'op': 'hypot', 'a': 'once', 'b': 'p'},"
                      "{'id': 'sum', 'op': 'accum', 'incr': 'knob', 'reset': 0},"
                      "{'id': 'slow', 'op': 'sinh', 'a': 'sum'},"
                      "{'id': 'unused', 'op': 'cosh', 'a': 'x'},"
                      "{'id': 'y', 'op': 'pow', 'a': 'x', 'b': 'slow'}",
                      "'control_interval': 8, 'control_nodes': ['sum'],")));
    std::size_t last = 0;
    for (const char* part : {"bool start(", "std::atan(", "void update(", "std::hypot(", "void tick(",
                             "std::sinh(", "void play(", "std::pow("}) {
        INFO(part);
        const std::size_t at = code.find(part);
        REQUIRE(at != std::string::npos);
        CHECK(at > last);
        CHECK(at == code.rfind(part));
        last = at;
    }
    CHECK_THAT(code, !mentions("cosh"));
}
