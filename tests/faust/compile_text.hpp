#pragma once

#include "faust/compiler.hpp"

namespace rabatz::test {

/// Through libfaust's own back end, in this process, as the file "test.dsp".
inline std::shared_ptr<const audio::NodeType> scalarTypeOf(const std::string& text, int sampleRate = 48000) {
    return faust::load(faust::compile(faust::StagedSources({{"test.dsp", text, {}, ""}}), sampleRate));
}

} // namespace rabatz::test
