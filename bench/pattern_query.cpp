// Times queries on mini-notation, and prints the result as JSON.
//     bench_pattern_query TEXT SECONDS [QUERIES_A_CYCLE]

#include "pattern/pattern.hpp"

#include <fmt/format.h>

#include <ctime>
#include <string>

namespace {

using namespace rabatz::pattern;

void timeQueries(const std::string& text, double seconds, std::int64_t queriesInCycle) {
    const auto since = [](std::clock_t start) {
        return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    };

    Tree tree;
    tree.op = Op::Mini;
    tree.text = text;
    tree.target.name = "value";
    const auto compileStart = std::clock();
    const Pattern pattern(tree);
    const double compileSeconds = since(compileStart);

    std::vector<Event> events;
    std::int64_t queries = 0;
    std::size_t onsets = 0;
    double elapsed = 0;
    Rational from;
    for (const auto start = std::clock(); elapsed < seconds; elapsed = since(start)) {
        for (int i = 0; i < 256; ++i) {
            const Rational to(++queries, queriesInCycle);
            events.clear();
            pattern.query(from, to, events);
            onsets += events.size();
            from = to;
        }
    }
    fmt::print(R"({{"onsets":{},"queries":{},"seconds":{},"onsets_per_second":{:.0f},"compile_seconds":{}}})"
               "\n",
               onsets, queries, elapsed, static_cast<double>(onsets) / elapsed, compileSeconds);
}

} // namespace

int main(int argc, char** argv) {
    try {
        if (argc < 3 || argc > 4 || !(std::stod(argv[2]) > 0))
            throw std::runtime_error("usage: bench_pattern_query TEXT SECONDS [QUERIES_A_CYCLE]");
        timeQueries(argv[1], std::stod(argv[2]), argc == 4 ? std::stoll(argv[3]) : 1);
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}\n", error.what());
        return 1;
    }
}
