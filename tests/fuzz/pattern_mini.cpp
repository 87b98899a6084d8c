// The first byte picks the target, and whether to reverse. The rest is mini-notation.

#include "pattern/pattern.hpp"

#include <algorithm>
#include <cstdlib>

namespace {

using namespace rabatz::pattern;

void expect(bool holds) {
    if (!holds)
        std::abort();
}

void checkWindow(const Pattern& pattern, Rational from, Rational middle, Rational to) {
    constexpr std::size_t budget = 500;
    std::vector<Event> whole;
    std::vector<Event> halves;
    try {
        pattern.query(from, to, whole, budget);
        pattern.query(from, middle, halves, budget);
        pattern.query(middle, to, halves, budget);
    } catch (const QueryError&) {
        return;
    }
    expect(whole == halves);
    expect(std::is_sorted(whole.begin(), whole.end(),
                          [](const Event& a, const Event& b) { return a.begin < b.begin; }));
    for (const Event& event : whole)
        expect(from <= event.begin && event.begin < to && event.begin < event.end &&
               event.value < pattern.values().size());
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size == 0)
        return 0;
    Tree mini;
    mini.op = Op::Mini;
    mini.target.kind = static_cast<MiniTarget::Kind>(data[0] % 4);
    mini.text.assign(data + 1, data + size);
    Tree root;
    root.op = (data[0] & 4) != 0 ? Op::Rev : Op::Freeze;
    root.children.push_back(std::move(mini));
    try {
        const Pattern pattern(root);
        checkWindow(pattern, -1, {1, 3}, 2);
        checkWindow(pattern, 500'000, {2'048'001'001, 4096}, 500'001);
    } catch (const PatternError& error) {
        const std::string_view cause = error.what();
        expect(cause.size() < 300 && (error.path() != ".child.text" || cause.starts_with("column ")));
    }
    return 0;
}
