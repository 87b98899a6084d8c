#pragma once

#include <map>
#include <string>
#include <string_view>

namespace rabatz::faust {

/// The text of each file in faust/instruments/, by its name without the extension. Any thread.
const std::map<std::string, std::string_view>& bundledInstruments();

} // namespace rabatz::faust
