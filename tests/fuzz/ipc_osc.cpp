#include "ipc/osc/osc_packet.hpp"

#include <cmath>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    for (const auto& request : rabatz::ipc::readOscPacket({data, size}).requests)
        if (!std::isfinite(request.value))
            std::abort();
    return 0;
}
