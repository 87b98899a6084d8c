#include "ipc/limits.hpp"
#include "ipc/line_splitter.hpp"
#include "tests/support/catch.hpp"

#include <vector>

namespace rabatz::ipc {
namespace {

/// The length of each line, or -1 for one that is too long.
std::vector<long> splitInPieces(std::string_view stream, std::size_t pieceBytes) {
    LineSplitter splitter;
    std::vector<long> lengths;
    const auto takeAll = [&] {
        while (const auto line = splitter.next())
            lengths.push_back(line->tooLong ? -1 : static_cast<long>(line->text.size()));
    };
    std::size_t mostHeld = 0;
    for (std::size_t start = 0; start < stream.size(); start += pieceBytes) {
        splitter.feed(stream.substr(start, pieceBytes));
        takeAll();
        mostHeld = std::max(mostHeld, splitter.heldBytes());
    }
    splitter.finish();
    takeAll();
    CHECK(mostHeld <= maxLineBytes + 1);
    CHECK(splitter.heldBytes() == 0);
    return lengths;
}

} // namespace

TEST_CASE("lines do not depend on how the stream is cut") {
    for (std::size_t piece = 1; piece < 20; ++piece)
        CHECK(splitInPieces("a\r\n\nbcd\nef\r\n\r\nlast", piece) == std::vector<long>{1, 0, 3, 2, 0, 4});
}

TEST_CASE("a line past the limit is reported once, and the next one is whole") {
    const std::string longest(maxLineBytes, 'x');
    const auto stream =
        longest + "\r\n" + longest + "y\nab\n" + longest + longest + "\nabc\n" + longest + "yy";
    for (const std::size_t piece : {std::size_t{32'768}, maxLineBytes + 1})
        CHECK(splitInPieces(stream, piece) == std::vector<long>{maxLineBytes, -1, 2, -1, 3, -1});
}

} // namespace rabatz::ipc
