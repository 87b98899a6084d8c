#include "faust/translate/tree_branches.hpp"

#include "faust/translate/terms.hpp"

#include <faust/dsp/libfaust-signal.h>

#include <cstring>

namespace rabatz::faust {

TreeBranches::TreeBranches() {
    constexpr int oddCount = 37;
    constexpr std::size_t searchedBytes = 256;
    tvec known;
    for (int i = 0; i < oddCount; ++i)
        known.push_back(sigInt(i));
    CTree* const probe = sigWaveform(known);
    for (; offset_ < searchedBytes; offset_ += sizeof(void*)) {
        // Nothing is followed until the two words look like the ends of a vector of that length.
        std::array<std::uintptr_t, 2> ends{};
        std::memcpy(ends.data(), reinterpret_cast<const char*>(probe) + offset_, sizeof ends);
        if (ends[1] - ends[0] == oddCount * sizeof(void*) && of(probe) == known)
            return;
    }
    throw Untranslatable("the signals of this version of libfaust cannot be read");
}

const std::vector<CTree*>& TreeBranches::of(CTree* tree) const {
    return *reinterpret_cast<const tvec*>(reinterpret_cast<const char*>(tree) + offset_);
}

std::vector<CTree*> TreeBranches::members(CTree* list) const {
    tvec found;
    for (; of(list).size() == 2; list = of(list)[1])
        found.push_back(of(list)[0]);
    return found;
}

} // namespace rabatz::faust
