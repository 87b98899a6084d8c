#pragma once

#include "faust/sources.hpp"

// What libfaust sometimes stumbles over itself, and otherwise leaves for us to find.
namespace rabatz::faust {

inline SourceError soundfileError() {
    return SourceError("soundfile is not supported; play files with a sampler node", "soundfile");
}

inline SourceError foreignFunctionError(const std::string& name) {
    return SourceError(
        "the foreign function " + name + " is not allowed; only those of the maths library are", name);
}

} // namespace rabatz::faust
